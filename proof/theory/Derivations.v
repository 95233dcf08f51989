(** The checker is proved once for both kinds of yes. [holds] is the one that is asked for. *)
From Defeq Require Export Values Extensions.

Class mode := { wide : bool }.

Section Derivations.
Context {E : environment}.

Lemma evaluates_convertible t u : evaluates t u -> convertible t u.
Proof.
  induction 1 as [| | | |? ? ? ? value f _ IH Rule%by_rule%contracts_convertible];
    eauto using convertible_refl, convertible_trans, contracts_convertible, convertible_app.
  rewrite apply_last in Rule.
  eapply convertible_trans, convertible_trans; [|exact Rule|];
    auto using convertible_app, convertible_refl, convertible_sym.
Qed.

Lemma evaluates_apply f g xs : evaluates f g -> evaluates (f @@ xs) (g @@ xs).
Proof. apply (apply_respects _ evaluates_app), Forall2_same, evaluates_refl. Qed.

Lemma evaluates_rule s args t : rule s args t -> evaluates (s @@ args) t.
Proof. auto using evaluates_root, by_rule. Qed.

Lemma convertible_evaluated t t' u u' : evaluates t t' -> evaluates u u' -> convertible t u <-> convertible t' u'.
Proof.
  intros T%evaluates_convertible U%evaluates_convertible.
  pose proof (convertible_sym _ _ T). pose proof (convertible_sym _ _ U). split; eauto using convertible_trans.
Qed.

Lemma rigid_stuck t : rigid t -> ~ is_function t -> (forall type i xs, ~ constructed type i xs t) -> stuck t.
Proof.
  intros Rigid Function Data u H. split.
  - intros F. apply Function. destruct F.
    + apply rigid_injective in H as [Tags _]; auto using rigid_lam.
      destruct Rigid; [constructor | now rewrite tag_spine in Tags].
    + apply like_constructor in H as (? & -> & Same%Forall2_length); auto. econstructor; eauto. congruence.
  - intros type i xs U. destruct (like_data _ _ _ _ _ Rigid H U) as (? & ?%Data & _). assumption.
Qed.

(** Two functions are convertible if they are at a fresh variable, because that can be renamed to the bound one. *)
Lemma convertible_opened x b c :
  below x (Lam b) -> below x (Lam c) -> convertible (Lam b @ Var x) (Lam c @ Var x) -> convertible (Lam b) (Lam c).
Proof.
  pose (bind i := if i =? x then Var 0 else Var (S i)).
  assert (Back : forall t, below (S x) t -> subst bind (subst (push (Var x) Var) t) = t).
  { intros t B. rewrite subst_subst. apply (subst_below _ _ _ B). unfold bind.
    intros [|i] L; simpl; [now rewrite Nat.eqb_refl | destruct (Nat.eqb_spec i x); auto; lia]. }
  intros B C H. apply convertible_lam. rewrite <- (Back b B), <- (Back c C). apply convertible_subst.
  exact (proj1 (convertible_evaluated _ _ _ _ (evaluates_root _ _ (beta _ _)) (evaluates_root _ _ (beta _ _))) H).
Qed.

Context {Opt : options}.

(** The wider rules do not relate everything, whatever the declarations are. *)
Theorem constructors_stay_apart type d i j r :
  data_type type = Some d -> params d = 0 -> nth_error (fields d) i = Some 0 -> nth_error (fields d) j = Some 0 ->
  derivable r (Constructor type i []) (Constructor type j []) -> i = j.
Proof.
  intros Declared Params.
  assert (Normal : forall k t u, evaluates t u -> t = Constructor type k [] -> u = Constructor type k []).
  { induction 1 as [| |? ? Root| |]; auto; try discriminate.
    intros ->. apply (contracts_spine _ []) in Root. inversion Root. }
  assert (NoFunction : forall k, nth_error (fields d) k = Some 0 -> ~ is_function (Constructor type k [])).
  { intros k K F. inversion F as [|? d' ? count ? ? ? ? ? Same].
    apply (spine_inj _ _ _ []) in Same as [[= -> -> ->] ->].
    replace d' with d in * by congruence. replace count with 0 in * by congruence. lia. }
  intros I J H. remember (Sym (Constructor type i [])) as t eqn:T. remember (Sym (Constructor type j [])) as u eqn:U.
  revert i j I J T U.
  induction H as [| | | |? ? ? ? Open|? ? ? ? ? ? ? ? ? Stuck|? ? ? Same| |]; intros; try congruence.
  - symmetry. eauto.
  - eauto.
  - destruct Open as [|? ? _ [F|F]]; subst; [discriminate|..]; now apply NoFunction in F.
  - subst. destruct (Stuck _ (convertible_refl _)) as [_ Data]. destruct (Data type j []).
    now apply (fully_applied type j [] d [] []).
  - destruct Same; congruence.
Qed.

Context {W : mode}.

Definition holds (r : comparison) (t u : term) : Prop := if wide then derivable r t u else convertible t u.

Lemma holds_refl r t : holds r t t.
Proof. unfold holds. destruct wide; auto using by_sameness, convertible_refl. Qed.

Lemma holds_evaluated r t t' u u' : evaluates t t' -> evaluates u u' -> holds r t' u' -> holds r t u.
Proof. unfold holds. destruct wide; [apply by_evaluation | apply convertible_evaluated]. Qed.

Lemma holds_apply r f g xs ys :
  (forall r, holds r f g) -> Forall2 (holds Eq) xs ys -> holds r (f @@ xs) (g @@ ys).
Proof.
  intros Heads Args. revert f g Heads. induction Args; simpl; intros; auto. apply IHArgs. intros.
  specialize (Heads Eq). unfold holds in *. destruct wide; auto using by_parts, convertible_app.
Qed.

Lemma holds_opened r x b c :
  below x (Lam b) -> below x (Lam c) -> holds (opened r) (Lam b @ Var x) (Lam c @ Var x) -> holds r (Lam b) (Lam c).
Proof. unfold holds. destruct wide; [apply by_opening, two_lambdas | apply convertible_opened]. Qed.

End Derivations.
