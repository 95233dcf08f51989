(** Why a rigid difference is a no: convertible values have the same head and convertible arguments. *)
From Defeq Require Export Confluence.

Section Values.
Context {E : environment}.

Inductive rigid : term -> Prop :=
| rigid_lam body : rigid (Lam body)
| rigid_spine h args : is_atom h -> blocked h args -> rigid (h @@ args).

(** A numeral is a value too. It is one step from a rigid term. *)
Definition is_value (t : term) : Prop := rigid t \/ exists type n, t = Numeral type n.

(** The head of a term, with the body of a function left out. *)
Definition tag (t : term) : option term := match head_of t with Lam _ => None | h => Some h end.

Definition alike (t u : term) : Prop := tag t = tag u /\ Forall2 convertible (arguments t) (arguments u).

Lemma tag_spine h args : is_atom h -> tag (h @@ args) = Some h.
Proof. unfold tag. rewrite head_apply. now destruct h. Qed.

Lemma arguments_spine h args : is_atom h -> arguments (h @@ args) = args.
Proof. rewrite arguments_apply. now destruct h. Qed.

Lemma alike_sym t u : alike t u -> alike u t.
Proof. intros [? Args]. split; auto. induction Args; auto using convertible_sym. Qed.

Lemma alike_trans t u v : alike t u -> alike u v -> alike t v.
Proof. intros [] []. split; [congruence|]. eapply Forall2_compose; eauto using convertible_trans. Qed.

Lemma blocked_convertible h xs ys : blocked h xs -> Forall2 convertible xs ys -> blocked h ys.
Proof.
  intros Blocked Args front back front' t -> Front. apply Forall2_app_inv_r in Args as (? & ? & ? & _ & ->).
  eapply Blocked; eauto. eapply Forall2_compose; eauto using convertible_trans.
Qed.

Lemma rigid_parallel t u : rigid t -> parallel t u -> rigid u /\ alike t u.
Proof.
  intros [body|h args Atom Blocked] H.
  - apply parallel_from_lam in H as (? & -> & _). split; [apply rigid_lam | split; simpl; auto].
  - apply parallel_from_blocked in H as (args' & -> & Args); auto.
    assert (Forall2 convertible args args') by (clear - Args; induction Args; auto using parallel_convertible).
    unfold alike. rewrite !tag_spine, !arguments_spine; eauto using @rigid, blocked_convertible.
Qed.

Lemma rigid_reduces t u : reduces t u -> rigid t -> alike t u.
Proof.
  induction 1 as [|? ? ? First _ IH]; intros Rigid.
  - split; auto. apply Forall2_same, convertible_refl.
  - destruct (rigid_parallel _ _ Rigid First). eauto using alike_trans.
Qed.

Theorem rigid_injective t u : rigid t -> rigid u -> convertible t u -> alike t u.
Proof. intros ? ? (w & ? & ?)%church_rosser. apply alike_trans with w; auto using rigid_reduces, alike_sym. Qed.

Lemma constructor_rigid type i levels args : rigid (Constructor type i levels @@ args).
Proof. apply rigid_spine; [exact I | apply constructor_blocked]. Qed.

Lemma variable_rigid i args : rigid (Var i @@ args).
Proof.
  apply rigid_spine; [exact I|]. intros ? ? ? ? _ _ H. inversion H as [? ? Same|? ? ? ? Same]; heads_differ Same.
Qed.

(** A symbol with enough arguments is rigid if no rule applies to those that it needs. *)
Lemma symbol_rigid (s : symbol) needed rest :
  length needed = arity s -> (forall xs t, Forall2 convertible needed xs -> ~ rule s xs t) ->
  rigid (s @@ (needed ++ rest)).
Proof.
  intros Length None. apply rigid_spine; [exact I|]. intros front back xs t Same Front Rule%contracts_spine.
  apply app_inj_length in Same as [-> _]; [now apply (None xs t)|].
  apply Forall2_length in Front. apply rule_arity in Rule. congruence.
Qed.

Lemma like_constructor t type i levels args :
  rigid t -> convertible t (Constructor type i levels @@ args) ->
  exists args', t = Constructor type i levels @@ args' /\ Forall2 convertible args' args.
Proof.
  intros Rigid [Tags Args]%rigid_injective; auto using constructor_rigid.
  rewrite tag_spine in Tags by exact I. rewrite arguments_spine in Args by exact I.
  exists (arguments t). split; auto. rewrite (head_and_arguments t) at 1. unfold tag in Tags.
  destruct (head_of t); congruence.
Qed.

Lemma like_data t u type i xs :
  rigid t -> convertible t u -> constructed type i xs u -> exists ys, constructed type i ys t /\ length ys = length xs.
Proof.
  intros Rigid H Data. destruct Data as [d]. apply like_constructor in H as (? & -> & Args); auto.
  apply Forall2_app_inv_r in Args as (qs & ys & ?%Forall2_length & ?%Forall2_length & ->).
  exists ys. split; auto. apply fully_applied with d; congruence.
Qed.

(** ** Numerals *)

Definition unfolded_numeral (type : name) (n : N) : term :=
  if (n =? 0)%N then Constructor type 0 [] @@ [] else Constructor type 1 [] @@ [Sym (Numeral type (N.pred n))].

Lemma numeral_contracts type n : contracts (Numeral type n) (unfolded_numeral type n).
Proof.
  apply (by_rule _ []). unfold unfolded_numeral. destruct (N.eqb_spec n 0) as [->|Positive]; [constructor|].
  rewrite <- (N.succ_pred n Positive) at 1. constructor.
Qed.

Lemma unfolded_numeral_rigid type n : rigid (unfolded_numeral type n).
Proof. unfold unfolded_numeral. destruct (n =? 0)%N; apply constructor_rigid. Qed.

Lemma numeral_injective type type' n :
  forall m, convertible (Numeral type n) (Numeral type' m) -> type = type' /\ n = m.
Proof.
  induction n as [n IH] using (well_founded_ind N.lt_wf_0). intros m H.
  assert (alike (unfolded_numeral type n) (unfolded_numeral type' m)) as [Tags Args].
  { apply rigid_injective; auto using unfolded_numeral_rigid.
    eapply convertible_trans, convertible_trans, contracts_convertible, numeral_contracts; [|exact H].
    apply convertible_sym, contracts_convertible, numeral_contracts. }
  unfold unfolded_numeral in *. destruct (N.eqb_spec n 0), (N.eqb_spec m 0); invert Tags; auto.
  inversion_clear Args as [|? ? ? ? Below]. apply IH in Below; intuition lia.
Qed.

End Values.
