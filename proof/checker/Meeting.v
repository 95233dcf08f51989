(** The node [meet]: two sides hold if they reduce to one term, even if that has no value. Either side may diverge
    within a single link, so both are followed to a bound that doubles. *)
From Coq Require Import FMapPositive.
From Defeq Require Export EvaluationSound.

Definition overlap (ts us : list id) : bool :=
  let seen := fold_right (fun t => PositiveMap.add t tt) (PositiveMap.empty _) ts in
  existsb (fun u => if PositiveMap.find u seen then true else false) us.

Lemma overlap_sound ts us : overlap ts us = true -> exists t, In t ts /\ In t us.
Proof.
  intros (u & ? & Seen)%existsb_exists. exists u. split; auto.
  induction ts as [|t ts IH]; simpl in *; [now rewrite PositiveMap.gempty in Seen|].
  destruct (Pos.eq_dec t u); auto. rewrite PositiveMap.gso in Seen; auto.
Qed.

Section Meeting.
Context {E : environment}.

(** What [t] becomes next as a whole, or [None] at its value. Unlike [view], it stops after each beta step. *)
Definition advance (fuel : nat) (t : id) : program (option id) :=
  x <- spine_of fuel t ;;
  match x with
  | (HLam body, a :: rest) => whole a ;; f <- plug fuel a 0 body ;; u <- make_apply f rest ;; ret (Some u)
  | _ =>
      v <- view fuel t ;;
      if negb (v =? t)%positive then ret (Some v)
      else if is_link x then
        after <- next fuel (value fuel) x ;; ret (match after with Continue u => Some u | Stuck _ => None end)
      else ret None
  end.

(** The terms that [t] passes in so many steps, and whether it has reached its value. *)
Fixpoint trail (bound steps : nat) (t : id) (passed : list id) : program (list id * bool) :=
  match steps with O => ret (t :: passed, false) | S steps =>
    after <- attempt (advance bound t) ;;
    match after with
    | Some (Some u) => trail bound steps u (t :: passed)
    | Some None => ret (t :: passed, true)
    | None => ret (t :: passed, false)
    end
  end.

Fixpoint meet (fuel bound : nat) (t u : id) : program bool :=
  match fuel with O => fail NoFuel | S fuel =>
    tick ;; '(ts, t_ended) <- trail bound bound t [] ;; '(us, u_ended) <- trail bound bound u [] ;;
    if overlap ts us then ret true else if t_ended && u_ended then ret false else meet fuel (2 * bound) t u
  end.

Context {Opt : options} {W : mode} {M : numbering}.

Lemma advance_ensures fuel t :
  ensures (advance fuel t) (fun after => match after with Some u => leads_to t u | None => True end).
Proof.
  step as x X. set (otherwise := bind (view fuel t) _).
  assert (Otherwise : ensures otherwise (fun after => match after with Some u => leads_to t u | None => True end)).
  { eapply bind_ensures; [apply view_ensures | intros v V]. destruct negb, (is_link x); try now apply ret_ensures.
    eapply bind_ensures; [apply next_ensures, value_ensures | intros [] Next]; apply ret_ensures; auto.
    now rewrite <- X in Next. }
  destruct x as [[body| |] [|a rest]]; try exact Otherwise.
  step as _ Whole. pose proof (plug_ensures a Whole) as Plug. step as f F. step as u U. apply ret_ensures.
  unfold leads_to. rewrite X, U. apply (evaluates_apply (_ @ _)). unfold term_of at 2. rewrite F.
  apply evaluates_root, beta.
Qed.

Lemma trail_ensures origin bound steps : forall t passed,
  Forall (leads_to origin) (t :: passed) ->
  ensures (trail bound steps t passed) (fun found => Forall (leads_to origin) (fst found)).
Proof.
  induction steps as [|steps IH]; intros t passed Passed; [now apply ret_ensures|].
  eapply bind_ensures; [apply attempt_ensures, advance_ensures | intros [[u|]|] Next]; try now apply ret_ensures.
  apply IH. constructor; auto. exact (evaluates_trans _ _ _ (Forall_inv Passed) Next).
Qed.

Lemma meet_ensures r t u fuel : forall bound,
  ensures (meet fuel bound t u) (fun met => met = true -> holds r (term_of t) (term_of u)).
Proof.
  assert (Trail : forall bound v, ensures (trail bound bound v []) (fun found => Forall (leads_to v) (fst found))).
  { intros. apply trail_ensures. constructor; [apply evaluates_refl | constructor]. }
  induction fuel as [|fuel IH]; intros bound; fails. step as _ _. step as [ts t_ended] Ts. step as [us u_ended] Us.
  destruct (overlap ts us) eqn:Overlap; [|destruct (t_ended && u_ended); [now apply ret_ensures | apply IH]].
  apply overlap_sound in Overlap as (v & T & U). apply ret_ensures. intros _. rewrite Forall_forall in Ts, Us.
  apply (holds_evaluated _ _ _ _ _ (Ts v T) (Us v U)), holds_refl.
Qed.

End Meeting.
