(** Terms as the checker sees them. It keeps free variables apart from bound ones, so that a term need not be
    renumbered when it is put under a binder, and can be shared there. *)
From Defeq Require Export Substitution.

Inductive tree := TBound (index : nat) | TFree (x : nat) | TLam (body : tree) | TApp (f a : tree) | TSym (s : symbol).

(** The term that a tree stands for, under [depth] binders. *)
Fixpoint denote (depth : nat) (t : tree) : term :=
  match t with
  | TBound i => Var i
  | TFree x => Var (depth + x)
  | TLam b => Lam (denote (S depth) b)
  | TApp f a => denote depth f @ denote depth a
  | TSym s => s
  end.

(** How many binders a tree needs around it. *)
Fixpoint loose (t : tree) : nat :=
  match t with TBound i => S i | TLam b => pred (loose b) | TApp f a => max (loose f) (loose a) | _ => 0 end.

(** A free variable that is above all those of a tree. *)
Fixpoint fresh (t : tree) : nat :=
  match t with TFree x => S x | TLam b => fresh b | TApp f a => max (fresh f) (fresh a) | _ => 0 end.

Lemma denote_below t : forall depth k, loose t <= k -> depth + fresh t <= k -> below k (denote depth t).
Proof. induction t; simpl; intros; try lia; [apply IHt | split; [apply IHt1 | apply IHt2]]; lia. Qed.

Lemma denote_subst t : forall depth depth' s,
  (forall i, i < loose t -> s i = Var i) -> (forall x, s (depth + x) = Var (depth' + x)) ->
  subst s (denote depth t) = denote depth' t.
Proof.
  induction t; simpl; intros depth depth' z Bound Free; auto; f_equal.
  - apply IHt; [intros [|i] ?|intros x]; simpl; auto; now rewrite ?Free, ?Bound by lia.
  - apply IHt1; auto. intros. apply Bound. lia.
  - apply IHt2; auto. intros. apply Bound. lia.
Qed.

Definition under (depth : nat) (s : nat -> term) : nat -> term := Nat.iter depth under_binder s.

Lemma under_bound depth s : forall i, i < depth -> under depth s i = Var i.
Proof. induction depth; intros [|i] ?; simpl; try lia; auto. now rewrite IHdepth by lia. Qed.

Lemma under_free depth s i t : loose t = 0 -> s i = denote 0 t -> under depth s (depth + i) = denote depth t.
Proof.
  intros Closed Same. induction depth as [|depth IH]; simpl; auto.
  rewrite IH, rename_is_subst. apply denote_subst; auto. lia.
Qed.
