(** Convertible terms have a common reduct. The proof is by parallel reduction in Aczel's form, which reduces the parts
    of a term and may then contract its root. One such step has the diamond property. *)
From Defeq Require Export Rules.

Section Confluence.
Context {E : environment}.

(** ** Convertibility is a congruence *)

Lemma convertible_refl t : convertible t t.
Proof. apply rst_refl. Qed.

Lemma convertible_sym t u : convertible t u -> convertible u t.
Proof. apply rst_sym. Qed.

Lemma convertible_trans t u v : convertible t u -> convertible u v -> convertible t v.
Proof. apply rst_trans. Qed.

Lemma contracts_convertible t u : contracts t u -> convertible t u.
Proof. intros. now apply rst_step, at_root. Qed.

Lemma convertible_map (f : term -> term) :
  (forall t u, step t u -> step (f t) (f u)) -> forall t u, convertible t u -> convertible (f t) (f u).
Proof. unfold convertible. induction 2; eauto using clos_refl_sym_trans. Qed.

Lemma convertible_lam t u : convertible t u -> convertible (Lam t) (Lam u).
Proof. apply convertible_map, in_body. Qed.

Lemma convertible_app f g a b : convertible f g -> convertible a b -> convertible (f @ a) (g @ b).
Proof.
  intros. apply convertible_trans with (g @ a).
  - apply (convertible_map (fun h => h @ a)); auto using @step.
  - apply convertible_map; auto using @step.
Qed.

Lemma convertible_subst s t u : convertible t u -> convertible (subst s t) (subst s u).
Proof.
  apply convertible_map. intros ? ? H. revert s. induction H; simpl; auto using @step, contracts_subst.
Qed.

(** ** Parallel reduction *)

Inductive parallel : term -> term -> Prop :=
| parallel_var i : parallel (Var i) (Var i)
| parallel_sym (s : symbol) : parallel s s
| parallel_lam t u : parallel t u -> parallel (Lam t) (Lam u)
| parallel_app f g a b : parallel f g -> parallel a b -> parallel (f @ a) (g @ b)
| parallel_sym_root (s : symbol) t : contracts s t -> parallel s t
| parallel_app_root f g a b t : parallel f g -> parallel a b -> contracts (g @ b) t -> parallel (f @ a) t.
#[local] Hint Constructors parallel : core.

Lemma parallel_refl t : parallel t t.
Proof. induction t; auto. Qed.
#[local] Hint Resolve parallel_refl : core.

Lemma step_parallel t u : step t u -> parallel t u.
Proof.
  induction 1 as [t u H| | |]; auto.
  destruct t; eauto; inversion H as [|? ? ? ? Same]; heads_differ Same.
Qed.

Lemma parallel_convertible t u : parallel t u -> convertible t u.
Proof.
  induction 1; eauto using convertible_refl, convertible_lam, convertible_app, contracts_convertible, convertible_trans.
Qed.

Lemma parallel_rename t u : parallel t u -> forall r, parallel (rename r t) (rename r u).
Proof.
  assert (Root : forall r t u, contracts t u -> contracts (rename r t) (rename r u)).
  { intros. rewrite !rename_is_subst. now apply contracts_subst. }
  induction 1 as [| | | |? ? H|? ? ? ? ? ? ? ? ? H]; simpl; intros r; auto; apply (Root r) in H; eauto.
Qed.

Lemma parallel_subst t u :
  parallel t u -> forall s z, (forall i, parallel (s i) (z i)) -> parallel (subst s t) (subst z u).
Proof.
  induction 1 as [| |? ? ? IH| |? ? H|? ? ? ? ? ? ? ? ? H]; simpl; intros y z Each; auto.
  - apply parallel_lam, IH. intros [|i]; simpl; auto using parallel_rename.
  - apply (contracts_subst z) in H. auto.
  - apply (contracts_subst z) in H. eauto.
Qed.

Lemma parallel_from_lam b t : parallel (Lam b) t -> exists c, t = Lam c /\ parallel b c.
Proof. inversion 1; eauto. Qed.

(** No rule ever applies to [h] and its first arguments, whichever way these are converted. *)
Definition blocked (h : term) (args : list term) : Prop :=
  forall front back front' t, args = front ++ back -> Forall2 convertible front front' -> ~ contracts (h @@ front') t.

Definition is_atom (h : term) : Prop := match h with Var _ | Sym _ => True | _ => False end.

Lemma parallel_from_blocked h args :
  is_atom h -> blocked h args ->
  forall t, parallel (h @@ args) t -> exists args', t = h @@ args' /\ Forall2 parallel args args'.
Proof.
  intros Atom. induction args as [|a args IH] using rev_ind; intros Blocked t H.
  - exists []. simpl in *. destruct H; try easy. now edestruct (Blocked [] [] []); eauto.
  - assert (Shorter : blocked h args).
    { intros front back ? ? ->. apply (Blocked front (back ++ [a])). now rewrite app_assoc. }
    rewrite apply_last in H. inversion H as [| | |? g ? b F A| |? g ? b ? F A Root]; subst;
      destruct (IH Shorter _ F) as (args' & -> & Args); rewrite <- apply_last in *.
    + eauto using Forall2_app.
    + edestruct (Blocked (args ++ [a]) [] (args' ++ [b])); eauto using app_nil_end.
      apply Forall2_app; [clear - Args; induction Args|]; auto using parallel_convertible.
Qed.

Lemma without_rule_blocked (s : symbol) args : (forall xs t, ~ rule s xs t) -> blocked s args.
Proof. intros None ? ? ? ? _ _ H%contracts_spine. now apply None in H. Qed.

Lemma constructor_blocked type i levels args : blocked (Constructor type i levels) args.
Proof. apply without_rule_blocked. inversion 1. Qed.

Lemma too_few_blocked (s : symbol) args : length args < arity s -> blocked s args.
Proof.
  intros Few ? ? ? ? -> Same%Forall2_length H%contracts_spine%rule_arity. rewrite app_length in Few. lia.
Qed.

(** A redex stays one when its parts are reduced. *)
Lemma redex_stable f g a b t :
  contracts (f @ a) t -> parallel f g -> parallel a b -> exists u, contracts (g @ b) u /\ parallel t u.
Proof.
  intros H F A. inversion H as [|s args ? Rule Same]; subst.
  - apply parallel_from_lam in F as (c & -> & Body). eexists. split; [apply beta|].
    apply parallel_subst; auto. intros [|i]; simpl; auto.
  - destruct args as [|last args _] using rev_ind; [discriminate|].
    rewrite apply_last in Same. invert Same.
    apply parallel_from_blocked in F as (args' & -> & Args); [|exact I|].
    + apply (rule_stable parallel) with (args' := args' ++ [b]) in Rule as (u & Rule & ?); auto using Forall2_app.
      * exists u. rewrite <- apply_last. auto using by_rule.
      * intros. apply parallel_from_blocked; simpl; auto using constructor_blocked.
    + apply too_few_blocked. rewrite <- (rule_arity _ _ _ Rule), app_length. simpl. lia.
Qed.

Lemma diamond t u : parallel t u -> forall v, parallel t v -> exists w, parallel u w /\ parallel v w.
Proof.
  induction 1 as [| |? ? ? IH|? ? ? ? ? IHf ? IHa|? ? Root|? ? ? ? ? ? IHf ? IHa Root]; intros v V; eauto.
  - apply parallel_from_lam in V as (c & -> & (w & ? & ?)%IH). eauto.
  - inversion V as [| | |? ? ? ? F A| |? ? ? ? ? F A Root]; subst;
      destruct (IHf _ F) as (h & ? & F'), (IHa _ A) as (c & ? & A'); eauto.
    destruct (redex_stable _ _ _ _ _ Root F' A') as (w & ? & ?). eauto.
  - inversion V as [| | | |? ? Root'|]; subst; eauto. rewrite (contracts_deterministic _ _ _ Root Root'). eauto.
  - inversion V as [| | |? ? ? ? F A| |? ? ? ? ? F A Root']; subst;
      destruct (IHf _ F) as (h & G & F'), (IHa _ A) as (c & B & A'), (redex_stable _ _ _ _ _ Root G B) as (w & W & ?);
        eauto.
    destruct (redex_stable _ _ _ _ _ Root' F' A') as (w' & W' & ?).
    rewrite (contracts_deterministic _ _ _ W' W) in *. eauto.
Qed.

(** ** From one step to many *)

Inductive reduces : term -> term -> Prop :=
| reduces_refl t : reduces t t
| reduces_step t u v : parallel t u -> reduces u v -> reduces t v.
#[local] Hint Constructors reduces : core.

Lemma reduces_trans t u v : reduces t u -> reduces u v -> reduces t v.
Proof. induction 1; eauto. Qed.

Lemma strip t u : reduces t u -> forall v, parallel t v -> exists w, parallel u w /\ reduces v w.
Proof.
  induction 1 as [|? ? ? First _ IH]; intros x X; eauto.
  destruct (diamond _ _ First _ X) as (y & (w & ? & ?)%IH & ?). eauto.
Qed.

Lemma confluence t u : reduces t u -> forall v, reduces t v -> exists w, reduces u w /\ reduces v w.
Proof.
  induction 1 as [|? ? ? First _ IH]; intros x X; eauto.
  destruct (strip _ _ X _ First) as (y & ? & (w & ? & ?)%IH). eauto.
Qed.

Theorem church_rosser t u : convertible t u -> exists w, reduces t w /\ reduces u w.
Proof.
  induction 1 as [? ? ?%step_parallel| |? ? _ (? & ? & ?)|? ? ? _ (v & ? & V) _ (w & W & ?)]; eauto.
  destruct (confluence _ _ V _ W) as (? & ? & ?). eauto using reduces_trans.
Qed.

End Confluence.
