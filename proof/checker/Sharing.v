(** Making, loading and substituting numbered terms. *)
From Defeq Require Export Store.

Definition level_eq_dec (l m : level) : {l = m} + {l <> m}.
Proof. decide equality; [apply N.eq_dec | apply Pos.eq_dec]. Defined.

Definition symbol_eq_dec (s z : symbol) : {s = z} + {s <> z}.
Proof. decide equality; auto using list_eq_dec, level_eq_dec, N.eq_dec, Pos.eq_dec, Nat.eq_dec. Defined.

Definition node_eq_dec (n m : node) : {n = m} + {n <> m}.
Proof. decide equality; auto using symbol_eq_dec, Pos.eq_dec, Nat.eq_dec. Defined.

(** A hash of two numbers. *)
Definition mix (t u : id) : positive := (t + 33 * u)%positive.

Definition key_of (n : node) : positive :=
  match n with
  | NBound i | NFree i => Pos.of_succ_nat i
  | NLam b => b
  | NApp f a => mix f a
  | NSym (Const c _ | Constructor c _ _ | Case c _) => c
  | NSym (Numeral _ n | Sort (Num n)) => N.succ_pos n
  | NSym _ => xH
  end.

Definition cell_of (n : node) : program cell :=
  match n with
  | NBound i => ret (Build_cell n (TBound i) (S i) 0)
  | NFree x => ret (Build_cell n (TFree x) 0 (S x))
  | NLam b => b <- look b ;; ret (Build_cell n (TLam (its_tree b)) (pred (its_loose b)) (its_fresh b))
  | NApp f a =>
      f <- look f ;; a <- look a ;;
      let larger (measure : cell -> nat) := if measure f <=? measure a then measure a else measure f in
      ret (Build_cell n (TApp (its_tree f) (its_tree a)) (larger its_loose) (larger its_fresh))
  | NSym s => ret (Build_cell n (TSym s) 0 0)
  end.

Definition number_of (n : node) (known : note) : option id :=
  match known with Numbered m t => if node_eq_dec n m then Some t else None | _ => None end.

Definition make (n : node) : program id :=
  tick ;; known <- recall (key_of n) (number_of n) ;;
  match known with
  | Some t => ret t
  | None => c <- cell_of n ;; t <- allocate c ;; remember (key_of n) (Numbered n t) ;; ret t
  end.

Fixpoint make_apply (f : id) (args : list id) : program id :=
  match args with [] => ret f | a :: args => g <- make (NApp f a) ;; make_apply g args end.

Definition make_spine (s : symbol) (args : list id) : program id := f <- make (NSym s) ;; make_apply f args.

Fixpoint for_each {A B} (f : A -> program B) (all : list A) : program (list B) :=
  match all with [] => ret [] | a :: rest => b <- f a ;; bs <- for_each f rest ;; ret (b :: bs) end.

(** Fails if [t] has a variable whose binder is outside it. *)
Definition whole (t : id) : program unit := c <- look t ;; demand (its_loose c =? 0) Outside.

(** Numbers a term that stands under [depth] binders, with [scope] for its other variables. The [tick] comes first so
    that a term with many paths is walked only as far as the fuel goes. *)
Fixpoint load (scope : list id) (depth : nat) (t : term) : program id :=
  tick ;;
  match t with
  | Var i =>
      if i <? depth then make (NBound i)
      else match nth_error scope (i - depth) with Some v => whole v ;; ret v | None => fail Outside end
  | Lam b => b <- load scope (S depth) b ;; make (NLam b)
  | f @ a => f <- load scope depth f ;; a <- load scope depth a ;; make (NApp f a)
  | Sym s => make (NSym s)
  end.

Fixpoint load_context (context : list (option term)) : program (list id) :=
  match context with
  | [] => ret []
  | entry :: outer =>
      scope <- load_context outer ;;
      t <- match entry with Some value => load scope 0 value | None => make (NFree (length outer)) end ;;
      ret (t :: scope)
  end.

(** Puts [a] for the bound variable [depth]. A part without that variable is not entered, and so stays shared. *)
Fixpoint plug (fuel : nat) (a : id) (depth : nat) (t : id) : program id :=
  match fuel with O => fail NoFuel | S fuel =>
    c <- look t ;;
    if its_loose c <=? depth then ret t else
    match its_node c with
    | NBound i => demand (i =? depth) Outside ;; ret a
    | NLam b => b <- plug fuel a (S depth) b ;; make (NLam b)
    | NApp f x => f <- plug fuel a depth f ;; x <- plug fuel a depth x ;; make (NApp f x)
    | _ => fail Outside
    end
  end.

Inductive head := HLam (body : id) | HVar (x : nat) | HSym (s : symbol).
Definition spine := (head * list id)%type.

Fixpoint unwind (fuel : nat) (t : id) (args : list id) : program spine :=
  match fuel with O => fail NoFuel | S fuel =>
    tick ;; c <- look t ;;
    match its_node c with
    | NApp f a => unwind fuel f (a :: args)
    | NLam b => ret (HLam b, args)
    | NFree x => ret (HVar x, args)
    | NSym s => ret (HSym s, args)
    | NBound _ => fail Outside
    end
  end.

Definition spine_of fuel t := unwind fuel t [].

(** Opens two terms: applies both to a variable that neither has. *)
Definition open (t u : id) : program (id * id) :=
  c <- look t ;; d <- look u ;;
  x <- make (NFree (max (max (its_loose c) (its_fresh c)) (max (its_loose d) (its_fresh d)))) ;;
  t <- make_apply t [x] ;; u <- make_apply u [x] ;; ret (t, u).

Section Proofs.
Context {E : environment} {Opt : options} {W : mode} {M : numbering}.

Lemma cell_of_ensures n : ensures (cell_of n) (fun c => describes c (node_tree n)).
Proof.
  destruct n; simpl cell_of; try now apply ret_ensures.
  - step as b (-> & _ & -> & ->). now apply ret_ensures.
  - step as c (-> & _ & -> & ->). step as d (-> & _ & -> & ->). apply ret_ensures.
    repeat split; simpl; match goal with |- context [?a <=? ?b] => destruct (Nat.leb_spec a b); lia end.
Qed.

Lemma make_ensures n : ensures (make n) (fun t => tree_of t = node_tree n).
Proof.
  step as _ _. eapply bind_ensures.
  { apply recall_ensures with (P := fun t => tree_of t = node_tree n). intros [m| |] found; try easy.
    simpl. destruct (node_eq_dec n m); congruence. }
  intros [t|] Known; [apply ret_ensures; auto|].
  eapply bind_ensures; [apply cell_of_ensures | intros c C].
  eapply bind_ensures; [apply allocate_ensures, C | intros t T].
  eapply bind_ensures; [now apply remember_ensures | intros]. now apply ret_ensures.
Qed.
#[local] Hint Resolve make_ensures : ensures.

Lemma make_apply_ensures args :
  forall f, ensures (make_apply f args) (fun t => term_of t = term_of f @@ map term_of args).
Proof.
  induction args; intros f; [now apply ret_ensures|].
  step as g G. finally as t ->. unfold term_of at 1. now rewrite G.
Qed.
#[local] Hint Resolve make_apply_ensures : ensures.

Lemma make_spine_ensures s args : ensures (make_spine s args) (fun t => term_of t = s @@ map term_of args).
Proof. step as f F. finally as t ->. unfold term_of at 1. now rewrite F. Qed.

Lemma for_each_ensures {A} (f : A -> program id) (g : A -> term) all :
  (forall a, ensures (f a) (fun t => term_of t = g a)) ->
  ensures (for_each f all) (fun ts => map term_of ts = map g all).
Proof.
  intros Each. induction all; [now apply ret_ensures|]. step as t T. step as ts Ts. apply ret_ensures. simpl.
  congruence.
Qed.

Lemma whole_ensures t : ensures (whole t) (fun _ => loose (tree_of t) = 0).
Proof. step as c (_ & _ & -> & _). finally as _ H. now apply Nat.eqb_eq. Qed.
#[local] Hint Resolve whole_ensures : ensures.

Definition stands_for (scope : list id) (s : nat -> term) : Prop :=
  forall i v, nth_error scope i = Some v -> s i = term_of v.

Lemma load_ensures scope s t : stands_for scope s -> forall depth,
  ensures (load scope depth t)
    (fun i => denote depth (tree_of i) = subst (under depth s) t /\ below (depth + length scope) t).
Proof.
  intros Scope. induction t as [i|b IH|f IHf a IHa|]; intros depth; step as _ _.
  - destruct (Nat.ltb_spec i depth).
    + finally as t ->. simpl. rewrite under_bound; auto with arith.
    + destruct (nth_error scope (i - depth)) as [v|] eqn:Nth; fails. step as _ Whole. apply ret_ensures. simpl. split.
      * replace i with (depth + (i - depth)) by lia. symmetry. apply under_free; auto. now apply Scope.
      * assert (i - depth < length scope) by (apply nth_error_Some; congruence). lia.
  - step as c [C ?]. finally as t ->. simpl. now rewrite C.
  - step as g [G ?]. step as b [B ?]. finally as t ->. simpl. now rewrite G, B.
  - now finally as t ->.
Qed.

Lemma load_context_ensures context : ensures (load_context context) (fun scope => stands_for scope (bindings context)).
Proof.
  induction context as [|entry outer IH]; [apply ret_ensures; now intros [|]|].
  step as scope Scope. pose proof (fun t => load_ensures _ _ t Scope 0).
  destruct entry; [step as v [V _] | step as v V]; apply ret_ensures; intros [|i] w; simpl; auto;
    intros [= <-]; unfold term_of; now rewrite V.
Qed.

Lemma plug_ensures a : loose (tree_of a) = 0 -> forall fuel depth t,
  ensures (plug fuel a depth t)
    (fun u => denote depth (tree_of u) = subst (under depth (push (term_of a) Var)) (denote (S depth) (tree_of t))).
Proof.
  intros Whole. induction fuel as [|fuel IH]; intros; fails. step as c (_ & Node & -> & _).
  destruct (Nat.leb_spec (loose (tree_of t)) depth).
  - apply ret_ensures. symmetry. apply denote_subst; intros; [apply under_bound; lia|].
    rewrite Nat.add_succ_comm. now apply (under_free _ _ _ (TFree x)).
  - rewrite Node. destruct (its_node c); fails.
    + step as _ ->%Nat.eqb_eq. apply ret_ensures. simpl. rewrite <- (Nat.add_0_r depth) at 3. symmetry.
      now apply under_free.
    + step as b B. finally as u ->. simpl. now rewrite B.
    + step as g G. step as b B. finally as u ->. simpl. now rewrite G, B.
Qed.

Definition head_term (h : head) : term :=
  match h with HLam b => Lam (denote 1 (tree_of b)) | HVar x => Var x | HSym s => s end.
Definition spine_term (x : spine) : term := head_term (fst x) @@ map term_of (snd x).

Lemma spine_of_ensures fuel t : ensures (spine_of fuel t) (fun x => term_of t = spine_term x).
Proof.
  unfold spine_of. change (term_of t) with (term_of t @@ map term_of []). generalize (@nil id). revert t.
  induction fuel as [|fuel IH]; intros; fails. step as _ _. step as c (_ & Node & _). unfold term_of at 1. rewrite Node.
  destruct (its_node c); fails; try now apply ret_ensures. now finally as x <-.
Qed.

Lemma open_ensures t u :
  ensures (open t u) (fun '(t', u') => exists x,
    below x (term_of t) /\ below x (term_of u) /\ term_of t' = term_of t @ Var x /\ term_of u' = term_of u @ Var x).
Proof.
  step as c (_ & _ & -> & ->). step as d (_ & _ & -> & ->). step as x X. step as t' T. step as u' U.
  apply ret_ensures. set (k := max _ _) in X. exists k. rewrite T, U. simpl. unfold term_of. rewrite X.
  repeat split; apply denote_below; lia.
Qed.
End Proofs.

#[export] Hint Resolve make_ensures make_apply_ensures make_spine_ensures whole_ensures load_context_ensures
  spine_of_ensures open_ensures : ensures.
