(** Views, links and values: "Evaluation" in docs/certificates.md. It is call by need because arguments are passed by
    their numbers, and the view and the value of each number are remembered. *)
From Defeq Require Export Sharing.

Scheme Boolean Equality for task.

Definition result_of (what : task) (t : id) (known : note) : option id :=
  match known with Computed w u v => if task_beq w what && (u =? t)%positive then Some v else None | _ => None end.

Definition once (what : task) (t : id) (compute : unit -> program id) : program id :=
  known <- recall t (result_of what t) ;;
  match known with
  | Some v => ret v
  | None => tick ;; v <- compute tt ;; remember t (Computed what t v) ;; ret v
  end.

(** The type of a constructor with all its arguments, its index, and its fields. *)
Definition datum := (name * nat * list id)%type.

(** What comes after a link: a term to go on with, or something stuck. *)
Inductive outcome (A : Type) := Continue (t : id) | Stuck (a : A).
Arguments Continue {A}. Arguments Stuck {A}.

Section Evaluation.
Context {E : environment}.

(** The type of a constructor, and its number of fields. *)
Definition declared (type : name) (i : nat) : option (data * nat) :=
  match data_type type with Some d => option_map (fun count => (d, count)) (nth_error (fields d) i) | None => None end.

Definition as_data (x : spine) : option datum :=
  match x with
  | (HSym (Constructor type i _), args) =>
      match declared type i with
      | Some (d, count) => if length args =? params d + count then Some (type, i, skipn (params d) args) else None
      | None => None
      end
  | _ => None
  end.

Definition make_projections (count : nat) (t : id) := for_each (fun i => make_spine (Projection i) [t]) (seq 0 count).

(** The result of a match on an [eta] type. *)
Definition match_record (x : spine) : option (program id) :=
  match x with
  | (HSym (Case type n), subject :: case :: rest) =>
      match data_type type with
      | Some {| has_eta := true; fields := [count] |} =>
          if n =? S (length rest) then Some (xs <- make_projections count subject ;; make_apply case xs) else None
      | _ => None
      end
  | _ => None
  end.

Fixpoint view (fuel : nat) (t : id) : program id :=
  match fuel with O => fail NoFuel | S fuel =>
    c <- look t ;;
    match its_node c with
    | NApp f a => once View t (fun _ =>
        g <- view fuel f ;; d <- look g ;;
        match its_node d with
        | NLam body => whole a ;; u <- plug fuel a 0 body ;; view fuel u
        | _ =>
            u <- make_apply g [a] ;; x <- spine_of fuel u ;;
            match match_record x with Some reduct => v <- reduct ;; view fuel v | None => ret u end
        end)
    | _ => ret t
    end
  end.

Definition is_link (x : spine) : bool :=
  match x with
  | (HSym (Const c _), _) => if definition c then true else false
  | (HSym ((Case _ _ | Projection _ | Recursion _ _) as s), args) => arity s <=? length args
  | _ => false
  end.

(** Shows a numeral as a constructor. *)
Definition expose (fuel : nat) (v : id) : program (id * spine) :=
  c <- look v ;;
  v <- match its_node c with
       | NSym (Numeral type n) =>
           if (n =? 0)%N then make_spine (Constructor type 0 []) []
           else p <- make_spine (Numeral type (N.pred n)) [] ;; make_spine (Constructor type 1 []) [p]
       | _ => ret v
       end ;;
  x <- spine_of fuel v ;; ret (v, x).

Definition select_case (type : name) (branches : list id) (found : option datum) : option (id * list id) :=
  match found with
  | Some (type', i, xs) =>
      if Pos.eq_dec type' type then option_map (fun case => (case, xs)) (nth_error branches i) else None
  | None => None
  end.

Definition select_field (i : nat) (found : option datum) : option id :=
  match found with
  | Some (type, 0, xs) =>
      match data_type type with Some d => if length (fields d) =? 1 then nth_error xs i else None | None => None end
  | _ => None
  end.

Section Links.
Variables (fuel : nat) (value : id -> program id).

Definition inspect (t : id) : program (id * option datum) :=
  v <- value t ;; '(v, x) <- expose fuel v ;; ret (v, as_data x).

Definition unfold_constant (c : name) (levels : list level) : program id :=
  match definition c with
  | Some (names, body) =>
      t <- make_spine (Const c levels) [] ;;
      once Unfolding t (fun _ => load [] 0 (at_levels (combine names levels) body))
  | None => fail Outside
  end.

Definition reduce_match (type : name) (subject : id) (branches : list id) : program (outcome (list id)) :=
  demand (match data_type type with Some d => negb (has_eta d) | None => false end) Outside ;;
  '(v, found) <- inspect subject ;;
  match select_case type branches found with
  | Some (case, xs) => t <- make_apply case xs ;; ret (Continue t)
  | None => ret (Stuck (v :: branches))
  end.

Definition reduce_proj (i : nat) (subject : id) : program (outcome (list id)) :=
  '(v, found) <- inspect subject ;;
  ret (match select_field i found with Some x => Continue x | None => Stuck [v] end).

Definition reduce_fix (ons : list nat) (pick : nat) (bodies before : list id) (a : id) : program (outcome (list id)) :=
  '(_, found) <- inspect a ;;
  match found, nth_error bodies pick with
  | Some _, Some body =>
      all <- for_each (fun i => make_spine (Recursion ons i) bodies) (seq 0 (length ons)) ;;
      t <- make_apply body ((all ++ before) ++ [a]) ;; ret (Continue t)
  | Some _, None => fail Outside
  | None, _ => ret (Stuck ((bodies ++ before) ++ [a]))
  end.

(** A symbol with just as many arguments as its arity. *)
Definition reduce (s : symbol) (needed : list id) : program (outcome (list id)) :=
  match s, needed with
  | Const c levels, [] => t <- unfold_constant c levels ;; ret (Continue t)
  | Case type _, subject :: branches => reduce_match type subject branches
  | Projection i, [subject] => reduce_proj i subject
  | Recursion ons pick, _ =>
      match cut (length ons) needed with
      | Some (bodies, args) =>
          match cut (nth pick ons 0) args with
          | Some (before, [a]) => reduce_fix ons pick bodies before a
          | _ => fail Outside
          end
      | None => fail Outside
      end
  | _, _ => fail Outside
  end.

Definition next (x : spine) : program (outcome id) :=
  match x with
  | (HSym s, args) =>
      match cut (arity s) args with
      | Some (needed, rest) =>
          reduced <- reduce s needed ;;
          match reduced with
          | Continue f => t <- make_apply f rest ;; ret (Continue t)
          | Stuck parts => v <- make_spine s (parts ++ rest) ;; ret (Stuck v)
          end
      | None => fail Outside
      end
  | _ => fail Outside
  end.
End Links.

(** A view leaves no applied function. An applied numeral has no type, and is declined. *)
Definition is_settled (x : spine) : bool :=
  match x with ((HLam _ | HSym (Numeral _ _)), _ :: _) => false | _ => true end.

Fixpoint value (fuel : nat) (t : id) : program id :=
  match fuel with O => fail NoFuel | S fuel =>
    link <- view fuel t ;;
    once Value link (fun _ =>
      x <- spine_of fuel link ;;
      if is_link x then
        after <- next fuel (value fuel) x ;; match after with Continue u => value fuel u | Stuck v => ret v end
      else demand (is_settled x) Outside ;; ret link)
  end.

(** Link [position] of the chain of [t]. *)
Fixpoint link_at (fuel : nat) (position : nat) (t : id) : program spine :=
  tick ;; link <- view fuel t ;; x <- spine_of fuel link ;; demand (is_link x) Rejected ;;
  match position with
  | O => ret x
  | S position =>
      after <- next fuel (value fuel) x ;;
      match after with Continue u => link_at fuel position u | Stuck _ => fail Rejected end
  end.

End Evaluation.
