(** The checker, and its theorems. *)
From Defeq Require Export Replay.

Record goal := { context : list (option term); lhs : term; rhs : term; is_le : bool }.

Definition left_side (g : goal) : term := subst (bindings (context g)) (lhs g).
Definition right_side (g : goal) : term := subst (bindings (context g)) (rhs g).
Definition asked (g : goal) : comparison := if is_le g then Le else Eq.

Inductive certificate := Proves (root : proof) | Refutes (moves : path).

Inductive verdict := Convertible | NotConvertible | Derivable | Unknown (why : failure).

Definition load_goal (g : goal) : program pair :=
  scope <- load_context (context g) ;; t <- load scope 0 (lhs g) ;; u <- load scope 0 (rhs g) ;; ret (asked g, t, u).

Section Check.
Context {E : environment} {Opt : options}.

Definition replay_yes (W : mode) fuel g root := start (p <- load_goal g ;; show fuel p root) fuel.
Definition replay_no fuel g moves := start (p <- load_goal g ;; refute (W := {| wide := false |}) fuel p moves) fuel.

(** A yes is replayed without the wider rules first, since that gives the stronger theorem. A no to cumulativity is
    declined: that two types are not convertible does not show it. *)
Definition check (fuel : nat) (g : goal) (c : certificate) : verdict :=
  match c with
  | Proves root =>
      match replay_yes {| wide := false |} fuel g root with
      | Done _ _ => Convertible
      | Failed NoFuel _ => Unknown NoFuel
      | Failed _ _ =>
          match replay_yes {| wide := true |} fuel g root with Done _ _ => Derivable | Failed why _ => Unknown why end
      end
  | Refutes moves =>
      if is_le g then Unknown Outside
      else match replay_no fuel g moves with Done _ _ => NotConvertible | Failed why _ => Unknown why end
  end.

Lemma load_goal_ensures {W : mode} {M : numbering} g :
  ensures (load_goal g) (fun p => pair_holds p = holds (asked g) (left_side g) (right_side g)).
Proof.
  step as scope Scope. pose proof (fun t => load_ensures _ _ t Scope 0). step as t [T _]. step as u [U _].
  apply ret_ensures. simpl. unfold term_of. now rewrite T, U.
Qed.

Lemma replay_yes_sound W fuel g root a s :
  replay_yes W fuel g root = Done a s -> holds (asked g) (left_side g) (right_side g).
Proof.
  apply start_sound. intros M. eapply bind_ensures; [apply load_goal_ensures | intros p <-]. apply show_ensures.
Qed.

Lemma replay_no_sound fuel g moves a s :
  replay_no fuel g moves = Done a s -> ~ convertible (left_side g) (right_side g).
Proof.
  pose (W := {| wide := false |}). apply start_sound. intros M.
  eapply bind_ensures; [apply load_goal_ensures | intros p Same].
  eapply weaken; [now apply refute_ensures | now rewrite Same].
Qed.

Lemma check_sound fuel g c :
  match check fuel g c with
  | Convertible => convertible (left_side g) (right_side g)
  | NotConvertible => ~ convertible (left_side g) (right_side g)
  | Derivable => derivable (asked g) (left_side g) (right_side g)
  | Unknown _ => True
  end.
Proof.
  destruct c as [root|moves]; unfold check.
  - destruct (replay_yes {| wide := false |} fuel g root) as [|why] eqn:Narrow; [now apply replay_yes_sound in Narrow|].
    destruct (replay_yes {| wide := true |} fuel g root) eqn:Wide; [apply replay_yes_sound in Wide|]; now destruct why.
  - destruct (is_le g), (replay_no fuel g moves) eqn:?; eauto using replay_no_sound.
Qed.

Theorem yes_is_right fuel g c : check fuel g c = Convertible -> convertible (left_side g) (right_side g).
Proof. intros H. generalize (check_sound fuel g c). now rewrite H. Qed.

Theorem no_is_right fuel g c : check fuel g c = NotConvertible -> ~ convertible (left_side g) (right_side g).
Proof. intros H. generalize (check_sound fuel g c). now rewrite H. Qed.

Theorem wider_yes_is_right fuel g c : check fuel g c = Derivable -> derivable (asked g) (left_side g) (right_side g).
Proof. intros H. generalize (check_sound fuel g c). now rewrite H. Qed.

End Check.
