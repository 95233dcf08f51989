(** "Replaying a yes" and "Replaying a no" in docs/certificates.md. *)
From Defeq Require Export Meeting SplittingSound.

(** A node of a certificate, with the nodes that it refers to. [Ends []] is _compute_. *)
Inductive proof :=
| Ends (parts : list proof)
| Down (part levels : nat) (last : proof)
| Links (l r : nat) (parts : list proof)
| Eta (on_right : bool) (part : proof)
| Meet
| Unreadable. (* A node that is malformed or outside the fragment matters only if the replay reaches it. *)

(** So many moves to one part, and then the next entry. *)
Definition path := list (nat * nat).

Scheme Boolean Equality for comparison.

Section Replay.
Context {E : environment} {Opt : options} {W : mode}.

(** [ends] stops if the values are the same, and then its node is not rejected for its parts. *)
Definition ends (fuel : nat) '((r, t, u) : pair) (nodes : list proof) : program (list pair * list proof) :=
  t <- value fuel t ;; u <- value fuel u ;;
  if Pos.eq_dec t u then ret ([], []) else
  found <- split fuel r t u ;;
  match found with Some parts => ret (parts, nodes) | None => fail Rejected end.

(** The parts that are left to show, and their nodes. *)
Definition follow (fuel : nat) (p : pair) (node : proof) : program (list pair * list proof) :=
  let '(r, t, u) := p in
  match node with
  | Ends nodes => ends fuel p nodes
  | Meet => met <- meet fuel 1 t u ;; if met then ret ([], []) else ends fuel p []
  | Unreadable => fail Outside
  | Down _ 0 _ => fail Rejected
  | Down i (S n) last => ends fuel p (repeat (Ends []) i ++ [if n then last else Down i n last])
  | Links i j nodes =>
      x <- link_at fuel i t ;; y <- link_at fuel j u ;;
      match agree x y with Some parts => ret (parts, nodes) | None => fail Rejected end
  | Eta on_right node =>
      demand wide Outside ;; demand function_eta Rejected ;;
      v <- value fuel (if on_right then u else t) ;; x <- spine_of fuel v ;; demand (is_lam x) Rejected ;;
      parts <- (if on_right then open_pair r t v else open_pair r v u) ;; ret (parts, [node])
  end.

Fixpoint show_parts (show : pair -> proof -> program unit) (parts : list pair) (nodes : list proof) : program unit :=
  match parts with
  | [] => ret tt
  | p :: parts => show p (hd (Ends []) nodes) ;; show_parts show parts (tl nodes)
  end.

Definition shows '((r, t, u) : pair) (n : note) : option unit :=
  match n with
  | Shown q v w => if (t =? v)%positive && (u =? w)%positive && comparison_beq r q then Some tt else None
  | _ => None
  end.

Fixpoint show (fuel : nat) (p : pair) (node : proof) : program unit :=
  match fuel with 0 => fail NoFuel | S fuel =>
    let '(r, t, u) := p in
    if Pos.eq_dec t u then ret tt else
    known <- recall (mix t u) (shows p) ;;
    if known then ret tt else
    tick ;; '(parts, nodes) <- follow fuel p node ;; demand (length nodes <=? length parts) Rejected ;;
    show_parts (show fuel) parts nodes ;; remember (mix t u) (Shown r t u)
  end.

Fixpoint refute (fuel : nat) (p : pair) (moves : path) : program unit :=
  match fuel with 0 => fail NoFuel | S fuel =>
    let '(r, t, u) := p in
    tick ;; t <- value fuel t ;; u <- value fuel u ;; found <- split fuel r t u ;;
    match found, moves with
    | None, [] => ret tt
    | Some parts, (i, S n) :: rest =>
        match nth_error parts i with
        | Some part => refute fuel part (if n then rest else (i, n) :: rest)
        | None => fail Rejected
        end
    | _, _ => fail Rejected
    end
  end.

Context {M : numbering}.

Definition suffice (p : pair) '((parts, _) : list pair * list proof) : Prop := Forall pair_holds parts -> pair_holds p.

Lemma ends_ensures fuel p nodes : ensures (ends fuel p nodes) (suffice p).
Proof.
  destruct p as [[r t] u]. step as v [V ?]. step as w [U ?]. destruct (Pos.eq_dec v w) as [->|].
  - apply ret_ensures. intros _. apply (holds_evaluated _ _ _ _ _ V U), holds_refl.
  - eapply bind_ensures; [now apply split_ensures | intros [parts|] Split; fails].
    apply ret_ensures. exact (proj1 (splits_evaluated _ _ _ _ _ _ V U Split)).
Qed.

Lemma follow_ensures fuel p node : ensures (follow fuel p node) (suffice p).
Proof.
  destruct p as [[r t] u], node as [|? [|]| |on_right| |]; fails; try apply ends_ensures.
  - step as x X. step as y Y. destruct (agree x y) eqn:?; fails.
    apply ret_ensures. intros ?. eapply holds_evaluated, agree_holds; eassumption.
  - step as _ Wide. step as _ On. step as v [V _]. step as x X. step as _ (body & Lambda)%is_lam_sound.
    assert (is_function (term_of v)) by (rewrite X, Lambda; constructor).
    destruct on_right; (eapply bind_ensures; [apply eta_opening_ensures; auto | intros parts Holds]);
      apply ret_ensures; intros Parts%Holds; revert Parts; apply holds_evaluated; auto using evaluates_refl.
  - eapply bind_ensures; [apply (meet_ensures r) | intros [] Met]; [|apply (ends_ensures _ (r, t, u))].
    apply ret_ensures. intros _. now apply Met.
Qed.

Lemma show_parts_ensures show :
  (forall p node, ensures (show p node) (fun _ => pair_holds p)) ->
  forall parts nodes, ensures (show_parts show parts nodes) (fun _ => Forall pair_holds parts).
Proof. intros Show. induction parts; intros; [now apply ret_ensures|]. step as _ First. finally as _ Rest. auto. Qed.

Theorem show_ensures fuel : forall p node, ensures (show fuel p node) (fun _ => pair_holds p).
Proof.
  induction fuel as [|fuel IH]; intros [[r t] u] node; fails. cbn [show].
  destruct (Pos.eq_dec t u) as [->|]; [apply ret_ensures, holds_refl|]. eapply bind_ensures.
  { apply recall_ensures with (P := fun _ => pair_holds (r, t, u)). intros [| |q v w] ?; try easy. simpl.
    destruct (Pos.eqb_spec t v), (Pos.eqb_spec u w), r, q; now subst. }
  intros [|] Known; [apply ret_ensures; eauto|]. step as _ _.
  eapply bind_ensures; [apply follow_ensures | intros [parts nodes] Suffice]. step as _ _.
  eapply bind_ensures; [now apply show_parts_ensures | intros _ Holds%Suffice].
  eapply weaken; [now apply remember_ensures | auto].
Qed.

Theorem refute_ensures fuel : wide = false -> forall p moves, ensures (refute fuel p moves) (fun _ => ~ pair_holds p).
Proof.
  intros Narrow. induction fuel as [|fuel IH]; intros [[r t] u] moves; fails. step as _ _. step as v [V ?].
  step as w [U ?].
  eapply bind_ensures; [now apply split_ensures | intros found Split%(splits_evaluated _ _ _ _ _ _ V U)].
  destruct found as [parts|], moves as [|[i [|n]] rest]; fails.
  - destruct (nth_error parts i) eqn:Nth; fails. finally as _ Differs. intros Parts%narrow_holds%Split; auto.
    rewrite Forall_forall in Parts. eauto using nth_error_In.
  - apply ret_ensures. intros ?%narrow_holds; auto. now apply Split.
Qed.

End Replay.
