(** What confluence needs of the rules: a symbol has one arity, a redex has one result, and a redex stays one when its
    arguments change. *)
From Defeq Require Export Substitution Conversion.

Section Rules.
Context {E : environment}.

Definition arity (s : symbol) : nat :=
  match s with
  | Case _ branches => S branches
  | Projection _ => 1
  | Recursion ons pick => length ons + nth pick ons 0 + 1
  | _ => 0
  end.

Lemma rule_arity s args t : rule s args t -> length args = arity s.
Proof. destruct 1; simpl; auto. erewrite !app_length, nth_error_nth by eassumption. simpl. lia. Qed.

Lemma constructed_unique type type' i i' xs xs' t :
  constructed type i xs t -> constructed type' i' xs' t -> type = type' /\ i = i' /\ xs = xs'.
Proof.
  intros [] Other. inversion Other as [? ? ? ? ? ? Same]. apply spine_inj in Same as [[= -> -> ->] Same].
  apply app_inj_length in Same as [_ ->]; auto. congruence.
Qed.

Lemma rule_deterministic s args t u : rule s args t -> rule s args u -> t = u.
Proof.
  intros H H'. destruct H; inversion H'; subst; try congruence; try lia.
  - now replace n0 with n by lia.
  - assert (type = type /\ i = i0 /\ xs = xs0) as (_ & -> & ->) by eauto using constructed_unique. congruence.
  - assert (type = type0 /\ 0 = 0 /\ xs = xs0) as (_ & _ & ->) by eauto using constructed_unique. congruence.
  - match goal with Same : _ ++ _ = _ |- _ => apply app_inj_tail in Same as [Same ->];
      apply app_inj_length in Same as [-> ->] end; congruence.
Qed.

Lemma contracts_spine (s : symbol) args t : contracts (s @@ args) t -> rule s args t.
Proof.
  inversion 1 as [? ? Same|? ? ? ? Same]; [heads_differ Same|]. now apply spine_inj in Same as [-> ->].
Qed.

Lemma contracts_deterministic t u v : contracts t u -> contracts t v -> u = v.
Proof.
  intros [] Other.
  - inversion Other as [|? ? ? ? Same]; [reflexivity | heads_differ Same].
  - eauto using rule_deterministic, contracts_spine.
Qed.

(** This is proved for any relation that keeps constructors, and used for substitution and for parallel reduction. *)
Section Stability.
Variable R : term -> term -> Prop.
Hypothesis R_closed : forall t, below 0 t -> R t t.
Hypothesis R_app : forall f g a b, R f g -> R a b -> R (f @ a) (g @ b).
Hypothesis R_constructor : forall type i levels xs t,
  R (Constructor type i levels @@ xs) t -> exists ys, t = Constructor type i levels @@ ys /\ Forall2 R xs ys.

Let R_symbol (s : symbol) : R s s := R_closed s I.
Let R_apply := apply_respects R R_app.

Lemma constructed_stable type i xs t u :
  constructed type i xs t -> R t u -> exists ys, constructed type i ys u /\ Forall2 R xs ys.
Proof.
  intros [d levels ps] (all & -> & All)%R_constructor.
  apply Forall2_app_inv_l in All as (qs & ys & Ps%Forall2_length & Xs & ->).
  exists ys. split; auto. apply Forall2_length in Xs. apply fully_applied with d; congruence.
Qed.

Lemma rule_stable s args args' t : rule s args t -> Forall2 R args args' -> exists t', rule s args' t' /\ R t t'.
Proof.
  intros Rule Args. destruct Rule
    as [| | |? ? ? ? ? ? ? ? ? Data Nth|? ? ? ? ? ? ? ? ? Nth|? ? ? ? ? ? ? ? Data Nth|? ? ? ? ? ? ? ? ? ? Nth ? Data].
  - invert Args. eexists. split; [now apply delta; eauto|]. now apply R_closed, below_at_levels.
  - invert Args. eauto using @rule.
  - invert Args. eauto using @rule.
  - inversion_clear Args as [|? ? ? ? Subject Branches]. rewrite (Forall2_length _ _ _ Branches).
    destruct (constructed_stable _ _ _ _ _ Data Subject) as (? & ? & ?),
      (Forall2_nth _ _ _ _ _ Branches Nth) as (? & ? & ?).
    eauto using iota_match.
  - inversion_clear Args as [|? ? ? ? Subject Branches]. rewrite (Forall2_length _ _ _ Branches).
    destruct (Forall2_nth _ _ _ _ _ Branches Nth) as (? & ? & ?).
    eexists. split; [eapply iota_record; eauto|]. apply R_apply; auto. apply Forall2_maps. unfold Proj; auto.
  - inversion_clear Args as [|? ? ? ? Subject Rest]. invert Rest.
    destruct (constructed_stable _ _ _ _ _ Data Subject) as (? & ? & Fields),
      (Forall2_nth _ _ _ _ _ Fields Nth) as (? & ? & ?).
    eauto using iota_proj.
  - apply Forall2_app_inv_l in Args as (? & ? & Front & Last & ->).
    apply Forall2_app_inv_l in Front as (bodies' & before' & Bodies & Before & ->).
    inversion_clear Last as [|? ? ? ? Subject Rest]. invert Rest.
    destruct (constructed_stable _ _ _ _ _ Data Subject) as (? & ? & _),
      (Forall2_nth _ _ _ _ _ Bodies Nth) as (? & ? & ?).
    pose proof (Forall2_length _ _ _ Bodies). pose proof (Forall2_length _ _ _ Before).
    eexists. split; [eapply iota_fix; eauto; congruence|].
    apply R_app, Subject. apply R_apply; auto. apply Forall2_app; auto. apply Forall2_maps; auto.
Qed.
End Stability.

Lemma contracts_subst z t u : contracts t u -> contracts (subst z t) (subst z u).
Proof.
  assert (Graph : forall xs, Forall2 (fun x y => y = subst z x) xs (map (subst z) xs)) by (induction xs; simpl; auto).
  destruct 1 as [|s args t Rule].
  - rewrite subst_beta. apply beta.
  - rewrite subst_apply. apply by_rule.
    eapply rule_stable in Rule as (? & Rule & Same); [..|apply Graph]; simpl in *; intros; subst; auto.
    + now rewrite subst_closed.
    + rewrite subst_apply. eauto.
Qed.

End Rules.
