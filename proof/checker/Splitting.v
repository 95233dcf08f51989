(** "Heads and parts" and "Splitting two values" in docs/certificates.md. Unless the mode is [wide], a pair that needs
    one of the wider rules is declined. *)
From Defeq Require Export LevelOrder Evaluation.

Definition pair := (comparison * id * id)%type.

Definition side_by_side (xs ys : list id) : list pair := map (fun '(x, y) => (Eq, x, y)) (combine xs ys).

Definition same_head (h g : head) : bool :=
  match h, g with
  | HVar x, HVar y => x =? y
  | HSym s, HSym z => if symbol_eq_dec s z then true else false
  | _, _ => false
  end.

(** The levels of two heads that are the same in all else. *)
Definition levels_of (h g : head) : option (list level * list level) :=
  match h, g with
  | HSym (Const c ls), HSym (Const d ms) => if Pos.eq_dec c d then Some (ls, ms) else None
  | HSym (Constructor c i ls), HSym (Constructor d j ms) =>
      if Pos.eq_dec c d then if Nat.eq_dec i j then Some (ls, ms) else None else None
  | HSym (Sort l), HSym (Sort m) => Some ([l], [m])
  | _, _ => None
  end.

Definition has_open_levels (h g : head) : bool :=
  match levels_of h g with
  | Some (ls, ms) => existsb (fun l => match l with Num _ => false | _ => true end) (ls ++ ms)
  | None => false
  end.

Definition is_lam (x : spine) : bool := match x with (HLam _, []) => true | _ => false end.

Section Splitting.
Context {E : environment} {Opt : options} {W : mode}.

Definition heads_agree (h g : head) : bool :=
  same_head h g || wide && match levels_of h g with Some (ls, ms) => levels_eqb constraints ls ms | None => false end.

Definition agree (x y : spine) : option (list pair) :=
  if (length (snd x) =? length (snd y)) && heads_agree (fst x) (fst y)
  then Some (side_by_side (snd x) (snd y)) else None.

Definition cumulative (r : comparison) (x y : spine) : option (list pair) :=
  match r, x, y with
  | Le, (HSym (Sort l), []), (HSym (Sort m), []) => if level_leb constraints l m then Some [] else None
  | Le, (HSym Product, [a; f]), (HSym Product, [b; g]) => Some [(Eq, a, b); (Codomains, f, g)]
  | _, _, _ => None
  end.

(** The type of a constructor that lacks arguments. *)
Definition as_partial (x : spine) : option data :=
  match x with
  | (HSym (Constructor type i _), args) =>
      match declared type i with
      | Some (d, count) => if length args <? params d + count then Some d else None
      | None => None
      end
  | _ => None
  end.

(** Whether function eta opens [x] against [y]. *)
Definition expands (x y : spine) : bool :=
  function_eta && (is_lam x || match as_partial x with Some d => has_eta d | None => false end) &&
  if as_data y then false else true.

(** The fields of [x], if record eta compares them with the projections of [y]. *)
Definition record_fields (x y : spine) : option (list id) :=
  match as_data x, as_data y, as_partial y, fst y with
  | Some (type, 0, xs), None, None, (HVar _ | HSym _) =>
      match data_type type with Some d => if has_eta d then Some xs else None | None => None end
  | _, _, _, _ => None
  end.

Definition open_pair (r : comparison) (t u : id) : program (list pair) := '(t, u) <- open t u ;; ret [(opened r, t, u)].

Definition by_some_eta (r : comparison) (t u : id) (x y : spine) : option (program (list pair)) :=
  if expands x y || expands y x then Some (open_pair r t u) else
  match record_fields x y, record_fields y x with
  | Some xs, _ => Some (ps <- make_projections (length xs) u ;; ret (side_by_side xs ps))
  | _, Some ys => Some (ps <- make_projections (length ys) t ;; ret (side_by_side ps ys))
  | None, None => None
  end.

(** The parts of two exposed values, or [None] if they differ. *)
Definition split_rigid (r : comparison) (t u : id) (x y : spine) : program (option (list pair)) :=
  if is_lam x && is_lam y then parts <- open_pair r t u ;; ret (Some parts) else
  match (if wide then cumulative r x y else None), agree x y with
  | Some parts, _ | None, Some parts => ret (Some parts)
  | None, None =>
      match by_some_eta r t u x y with
      | Some expansion => demand wide Outside ;; parts <- expansion ;; ret (Some parts)
      | None => demand (wide || negb (has_open_levels (fst x) (fst y))) Outside ;; ret None
      end
  end.

Definition as_numeral (c : cell) : option (name * N) :=
  match its_node c with NSym (Numeral type n) => Some (type, n) | _ => None end.

Definition split (fuel : nat) (r : comparison) (t u : id) : program (option (list pair)) :=
  c <- look t ;; d <- look u ;;
  match as_numeral c, as_numeral d with
  | Some (type, n), Some (type', m) => ret (if (type =? type')%positive && (n =? m)%N then Some [] else None)
  | _, _ => '(t, x) <- expose fuel t ;; '(u, y) <- expose fuel u ;; split_rigid r t u x y
  end.

End Splitting.
