(** The algebra of substitution, and the spine of an application. *)
From Defeq Require Export Lists Terms.

Lemma rename_ext t : forall r q, (forall i, r i = q i) -> rename r t = rename q t.
Proof. induction t; simpl; intros; f_equal; auto. apply IHt. intros [|i]; simpl; auto. Qed.

Lemma subst_ext t : forall s z, (forall i, s i = z i) -> subst s t = subst z t.
Proof. induction t; simpl; intros; f_equal; auto. apply IHt. intros [|i]; simpl; congruence. Qed.

Lemma rename_is_subst t : forall r, rename r t = subst (fun i => Var (r i)) t.
Proof. induction t; simpl; intros; f_equal; auto. rewrite IHt. apply subst_ext. now intros [|i]. Qed.

Lemma subst_rename t : forall s r, subst s (rename r t) = subst (fun i => s (r i)) t.
Proof. induction t; simpl; intros; f_equal; auto. rewrite IHt. apply subst_ext. now intros [|i]. Qed.

Lemma rename_rename t r q : rename r (rename q t) = rename (fun i => r (q i)) t.
Proof. now rewrite rename_is_subst, subst_rename, rename_is_subst. Qed.

Lemma rename_subst t : forall r s, rename r (subst s t) = subst (fun i => rename r (s i)) t.
Proof.
  induction t; simpl; intros; f_equal; auto.
  rewrite IHt. apply subst_ext. intros [|i]; simpl; auto. now rewrite !rename_rename.
Qed.

Lemma subst_subst t : forall s z, subst s (subst z t) = subst (fun i => subst s (z i)) t.
Proof.
  induction t; simpl; intros; f_equal; auto.
  rewrite IHt. apply subst_ext. intros [|i]; simpl; auto. now rewrite subst_rename, rename_subst.
Qed.

Lemma subst_identity t : forall s, (forall i, s i = Var i) -> subst s t = t.
Proof. induction t; simpl; intros z H; f_equal; auto. apply IHt. intros [|i]; simpl; now rewrite ?H. Qed.

Lemma subst_beta s body a :
  subst s (subst (push a Var) body) = subst (push (subst s a) Var) (subst (under_binder s) body).
Proof.
  rewrite !subst_subst. apply subst_ext. intros [|i]; simpl; auto. now rewrite subst_rename, subst_identity.
Qed.

Lemma subst_below t : forall k s, below k t -> (forall i, i < k -> s i = Var i) -> subst s t = t.
Proof.
  induction t; simpl; intros k z B H; f_equal; intuition eauto.
  apply (IHt _ _ B). intros [|i] L; simpl; auto. now rewrite H by lia.
Qed.

Lemma subst_closed t s : below 0 t -> subst s t = t.
Proof. intros B. apply (subst_below _ _ _ B). lia. Qed.

Lemma below_at_levels given t : forall k, below k (at_levels given t) <-> below k t.
Proof. induction t as [| | |[]]; simpl; intros; rewrite ?IHt1, ?IHt2; auto; tauto. Qed.

(** ** Spines *)

Lemma apply_app f xs ys : f @@ (xs ++ ys) = f @@ xs @@ ys.
Proof. apply fold_left_app. Qed.

Lemma apply_last f xs x : f @@ (xs ++ [x]) = f @@ xs @ x.
Proof. apply apply_app. Qed.

Lemma apply_respects (R : term -> term -> Prop) :
  (forall f g a b, R f g -> R a b -> R (f @ a) (g @ b)) ->
  forall xs ys, Forall2 R xs ys -> forall f g, R f g -> R (f @@ xs) (g @@ ys).
Proof. induction 2; simpl; auto. Qed.

Lemma subst_apply s xs : forall f, subst s (f @@ xs) = subst s f @@ map (subst s) xs.
Proof. induction xs; simpl; intros; now rewrite ?IHxs. Qed.

Fixpoint head_of (t : term) : term := match t with f @ _ => head_of f | _ => t end.
Fixpoint arguments (t : term) : list term := match t with f @ a => arguments f ++ [a] | _ => [] end.

Lemma head_apply xs : forall f, head_of (f @@ xs) = head_of f.
Proof. induction xs; simpl; intros; now rewrite ?IHxs. Qed.

Lemma arguments_apply xs : forall f, arguments (f @@ xs) = arguments f ++ xs.
Proof. induction xs; simpl; intros; [now rewrite app_nil_r | rewrite IHxs; simpl; now rewrite <- app_assoc]. Qed.

Lemma head_and_arguments t : t = head_of t @@ arguments t.
Proof. induction t; auto. simpl. rewrite apply_last. congruence. Qed.

Lemma spine_inj (s z : symbol) xs ys : s @@ xs = z @@ ys -> s = z /\ xs = ys.
Proof.
  intros H. pose proof (f_equal head_of H) as Heads. apply (f_equal arguments) in H.
  rewrite !head_apply in Heads. rewrite !arguments_apply in H. now invert Heads.
Qed.

(** Refutes an equation between two terms whose heads differ. *)
Ltac heads_differ H := apply (f_equal head_of) in H; simpl in H; rewrite ?head_apply in H; discriminate H.
