(** Evaluation follows the rules, and what it takes for a value is one. *)
From Defeq Require Export Evaluation.

Section Proofs.
Context {E : environment} {Opt : options} {W : mode} {M : numbering}.
#[local] Hint Resolve evaluates_refl evaluates_app evaluates_apply : core.

Definition leads_to (t u : id) : Prop := evaluates (term_of t) (term_of u).
Definition has_value (t v : id) : Prop := leads_to t v /\ is_value (term_of v).

Lemma once_ensures what t compute :
  ensures (compute tt) (fun v => true_note (Computed what t v)) ->
  ensures (once what t compute) (fun v => true_note (Computed what t v)).
Proof.
  intros Compute. eapply bind_ensures.
  { apply recall_ensures with (P := fun v => true_note (Computed what t v)). intros [|w u v|] found; try easy.
    unfold result_of. destruct w, what, (Pos.eqb_spec u t); cbn [task_beq andb]; congruence. }
  intros [v|] Known; [apply ret_ensures; auto|]. step as _ _. step as v V.
  eapply bind_ensures; [now apply remember_ensures | intros]. now apply ret_ensures.
Qed.

Lemma once_leads what t compute :
  what <> Value -> ensures (compute tt) (leads_to t) -> ensures (once what t compute) (leads_to t).
Proof. intros ? ?. eapply weaken; [apply once_ensures | now intros ? []]. now finally as v V. Qed.

Lemma spine_head h args : head_of (spine_term (h, args)) = head_term h.
Proof. unfold spine_term. rewrite head_apply. now destruct h. Qed.

Lemma spine_symbol x (s : symbol) args : spine_term x = s @@ args -> fst x = HSym s /\ map term_of (snd x) = args.
Proof.
  destruct x as [[] ?]; unfold spine_term; simpl; intros H; try heads_differ H. now apply spine_inj in H as [-> ->].
Qed.

Lemma as_data_sound x type i xs : as_data x = Some (type, i, xs) -> constructed type i (map term_of xs) (spine_term x).
Proof.
  destruct x as [[| |[|type' i'| | | | | | |]] args]; try easy. simpl. unfold declared.
  destruct (data_type type') as [d|] eqn:D; try easy. destruct (nth_error (fields d) i') as [count|] eqn:C; try easy.
  simpl.
  destruct (Nat.eqb_spec (length args) (params d + count)); intros [= -> -> <-].
  unfold spine_term. simpl. rewrite <- (firstn_skipn (params d) args) at 2. rewrite map_app.
  apply fully_applied with d; auto; rewrite map_length; [apply firstn_length_le; lia|].
  rewrite skipn_length, C. f_equal. lia.
Qed.

Lemma as_data_complete x type i ys :
  constructed type i ys (spine_term x) -> exists xs, as_data x = Some (type, i, xs) /\ length xs = length ys.
Proof.
  inversion 1 as [d ? ? D P C Same]. symmetry in Same. destruct x as [h args].
  apply spine_symbol in Same as [Head Args%(f_equal (@length _))]. simpl in *. subst h.
  rewrite map_length, app_length, P in Args. unfold declared. rewrite D, C. simpl. rewrite Args, Nat.eqb_refl. eexists.
  split; auto.
  rewrite skipn_length. lia.
Qed.

Lemma make_projections_ensures count t :
  ensures (make_projections count t) (fun xs => map term_of xs = projections count (term_of t)).
Proof. apply for_each_ensures. intros. now finally as p P. Qed.
#[local] Hint Resolve make_projections_ensures : ensures.

Lemma match_record_ensures x reduct :
  match_record x = Some reduct -> ensures reduct (fun t => evaluates (spine_term x) (term_of t)).
Proof.
  destruct x as [[| |[| | | | | |type n| |]] [|subject [|case rest]]]; try easy. simpl.
  destruct (data_type type) as [[? [|count [|]] []]|] eqn:D; try easy.
  destruct (Nat.eqb_spec n (S (length rest))) as [->|]; intros [= <-].
  step as xs Xs. finally as t ->. rewrite Xs, <- (map_length term_of). apply evaluates_rule.
  now eapply (iota_record _ _ _ _ (_ :: _) _ D).
Qed.

Lemma view_ensures fuel : forall t, ensures (view fuel t) (leads_to t).
Proof.
  unfold leads_to. induction fuel as [|fuel IH]; intros t; fails. step as c (_ & Node & _).
  destruct (its_node c) as [| | |f a|]; try now apply ret_ensures. apply once_leads; [easy|].
  step as g G. step as d (_ & Function & _).
  assert (Head : evaluates (term_of t) (term_of g @ term_of a)) by (unfold term_of at 1; rewrite Node; simpl; auto).
  destruct (its_node d) as [| |body| |].
  3: { step as _ Whole. pose proof (plug_ensures a Whole) as Plug. step as u U. finally as v V.
       eapply evaluates_trans, evaluates_trans, V; [exact Head|].
       unfold term_of at 1 3. rewrite Function, U. apply evaluates_root, beta. }
  all: step as u U; step as y X; simpl in U; rewrite <- U in Head.
  all: destruct (match_record y) eqn:Record; [apply match_record_ensures in Record | now apply ret_ensures].
  all: step as v V; finally as w Last; rewrite <- X in V; eapply evaluates_trans, evaluates_trans; eassumption.
Qed.
#[local] Hint Resolve view_ensures : ensures.

Lemma expose_ensures fuel v :
  is_value (term_of v) ->
  ensures (expose fuel v) (fun '(w, x) => leads_to v w /\ rigid (term_of w) /\ term_of w = spine_term x).
Proof.
  intros Value. step as c (_ & Node & _). apply bind_ensures with (P := fun w => leads_to v w /\ rigid (term_of w)).
  2: { intros w []. step as x X. now apply ret_ensures. }
  unfold leads_to. apply (f_equal (denote 0)) in Node. fold (term_of v) in Node.
  destruct (its_node c) as [| | | |[| |type n| | | | | |]]; simpl in Node;
    try (apply ret_ensures; destruct Value as [|(? & ? & ?)]; [auto | congruence]).
  apply weaken with (P := fun w => term_of w = unfolded_numeral type n).
  - unfold unfolded_numeral. destruct (n =? 0)%N; [now finally as w W'|]. step as p P. finally as w ->. simpl.
    now rewrite P.
  - intros w ->. rewrite Node. auto using evaluates_root, numeral_contracts, unfolded_numeral_rigid.
Qed.

(** [found] is the datum that [v] is. If [v] is convertible with any datum, then it is with one like [found]. *)
Definition classifies (v : term) (found : option datum) : Prop :=
  (forall type i xs, found = Some (type, i, xs) -> constructed type i (map term_of xs) v) /\
  forall u type i ys, convertible v u -> constructed type i ys u ->
  exists xs, found = Some (type, i, xs) /\ length xs = length ys.

(** What [reduce] says of a symbol and the arguments that it needs. *)
Definition reduced (s : symbol) (needed : list term) (result : outcome (list id)) : Prop :=
  match result with
  | Continue t => evaluates (s @@ needed) (term_of t)
  | Stuck parts =>
      Forall2 evaluates needed (map term_of parts) /\ forall xs t, Forall2 convertible (map term_of parts) xs ->
      ~ rule s xs t
  end.

Section Links.
Variables (fuel : nat) (value : id -> program id).
Hypothesis Value : forall t, ensures (value t) (has_value t).

Lemma inspect_ensures t :
  ensures (inspect fuel value t) (fun '(v, found) => leads_to t v /\ classifies (term_of v) found).
Proof.
  step as v [V Exposed%(expose_ensures fuel)]. step as [w x] (? & Rigid & X). apply ret_ensures.
  split; [eapply evaluates_trans; eassumption|]. rewrite X in *. split; [apply as_data_sound|].
  intros u type i ys Same Data. destruct (like_data _ _ _ _ _ Rigid Same Data) as (? & Own & <-).
  now apply as_data_complete.
Qed.
#[local] Hint Resolve inspect_ensures : ensures.

Lemma unfold_constant_ensures c levels :
  ensures (unfold_constant c levels) (fun t => evaluates (Const c levels) (term_of t)).
Proof.
  unfold unfold_constant. destruct (definition c) as [[names body]|] eqn:D; fails. step as t T. simpl in T.
  rewrite <- T.
  apply once_leads; [easy|]. eapply weaken; [apply load_ensures with (s := Var); now intros [|]|].
  intros u [U Closed%below_at_levels]. unfold leads_to. rewrite T. unfold term_of. rewrite U, subst_identity by auto.
  apply (evaluates_rule _ []), delta; auto.
Qed.

Lemma reduce_match_ensures type subject branches :
  ensures (reduce_match fuel value type subject branches)
    (reduced (Case type (length branches)) (map term_of (subject :: branches))).
Proof.
  step as _ Plain. destruct (data_type type) as [d|] eqn:D; [apply negb_true_iff in Plain | easy].
  step as [v found] (V & Sound & Complete). destruct (select_case type branches found) as [[case xs]|] eqn:Selected.
  - step as t T. apply ret_ensures. destruct found as [[[type' i] ys]|]; [simpl in Selected | easy].
    destruct (Pos.eq_dec type' type) as [->|], (nth_error branches i) eqn:Nth; invert Selected.
    apply evaluates_trans with (Case type (length branches) @@ (term_of v :: map term_of branches)); [simpl; auto|].
    rewrite T, <- (map_length term_of). eapply evaluates_rule, iota_match; eauto using map_nth_error.
  - apply ret_ensures. split; [constructor; [exact V | apply Forall2_same, evaluates_refl]|].
    intros xs t Args Rule. inversion Rule as [| | |? ? i ? ? ? ? ? ? Data Nth| | |]; subst; [|congruence].
    inversion_clear Args as [|? ? ? ? Subject _]. destruct (Complete _ _ _ _ Subject Data) as (? & -> & _).
    simpl in Selected. destruct (Pos.eq_dec type type), (nth_error branches i) eqn:Missing; try easy.
    apply nth_error_None in Missing. rewrite (proj2 (nth_error_None _ _)) in Nth; [easy | lia].
Qed.

Lemma reduce_proj_ensures i subject :
  ensures (reduce_proj fuel value i subject) (reduced (Projection i) [term_of subject]).
Proof.
  step as [v found] (V & Sound & Complete). apply ret_ensures. destruct (select_field i found) as [x|] eqn:Selected.
  - destruct found as [[[type [|]] xs]|]; try easy. simpl in Selected.
    destruct (data_type type) as [d|] eqn:D; try easy. destruct (Nat.eqb_spec (length (fields d)) 1); try easy.
    apply evaluates_trans with (Projection i @@ [term_of v]); [simpl; auto|].
    eapply evaluates_rule, iota_proj; eauto using map_nth_error.
  - split; [constructor; [exact V | constructor]|]. intros xs t Args Rule.
    inversion Rule as [| | | | |? ? ? ? ? ? D One Data Nth|]; subst.
    inversion_clear Args as [|? ? ? ? Subject _]. destruct (Complete _ _ _ _ Subject Data) as (? & -> & ?).
    simpl in Selected. rewrite D, One in Selected. apply nth_error_None in Selected.
    rewrite (proj2 (nth_error_None _ _)) in Nth; [easy | lia].
Qed.

Lemma reduce_fix_ensures ons pick bodies before a :
  length bodies = length ons -> length before = nth pick ons 0 ->
  ensures (reduce_fix fuel value ons pick bodies before a)
    (reduced (Recursion ons pick) (map term_of ((bodies ++ before) ++ [a]))).
Proof.
  intros Bodies Before. step as [v [[[type i] xs]|]] (V & Sound & Complete).
  - destruct (nth_error bodies pick) as [body|] eqn:Body; fails.
    eapply bind_ensures; [apply for_each_ensures; intros; apply make_spine_ensures | intros all All].
    step as t T. apply ret_ensures. unfold reduced. rewrite T, !map_app, All. simpl map. rewrite !apply_last.
    apply (evaluates_fix _ _ _ _ _ _ V). eapply iota_fix; rewrite ?map_length; eauto using map_nth_error.
    rewrite Before. apply nth_error_nth'. rewrite <- Bodies. apply nth_error_Some. congruence.
  - apply ret_ensures. split; [apply Forall2_same, evaluates_refl|]. intros xs t Args Rule.
    inversion Rule as [| | | | | |? ? ? ? ? ? ? ? ? _ _ _ Data]; subst. rewrite map_app in Args.
    apply Forall2_app_inv_l in Args as (? & ? & _ & Last & Same). inversion Last as [|? ? ? ? Subject Rest]; subst.
    invert Rest. apply app_inj_tail in Same as [_ <-].
    apply (convertible_evaluated _ _ _ _ V (evaluates_refl _)) in Subject.
    now destruct (Complete _ _ _ _ Subject Data) as (? & ? & _).
Qed.

Lemma reduce_ensures s needed :
  length needed = arity s -> ensures (reduce fuel value s needed) (reduced s (map term_of needed)).
Proof.
  destruct s as [| | | | | | | |ons pick]; simpl; intros Length; fails.
  - destruct needed; fails. eapply bind_ensures; [apply unfold_constant_ensures | intros]. now apply ret_ensures.
  - destruct needed; invert Length. apply reduce_match_ensures.
  - destruct needed as [|? []]; fails. apply reduce_proj_ensures.
  - pose proof (cut_spec (length ons) needed) as Cut. destruct cut as [[bodies args]|]; fails. destruct Cut as [-> ?].
    pose proof (cut_spec (nth pick ons 0) args) as Cut. destruct cut as [[before [|a []]]|]; fails.
    destruct Cut as [-> ?].
    rewrite app_assoc. now apply reduce_fix_ensures.
Qed.

Lemma next_ensures x :
  ensures (next fuel value x) (fun after =>
    match after with
    | Continue t => evaluates (spine_term x) (term_of t)
    | Stuck v => evaluates (spine_term x) (term_of v) /\ rigid (term_of v)
    end).
Proof.
  destruct x as [[| |s] args]; fails. unfold next, spine_term. simpl fst. simpl snd. simpl head_term.
  pose proof (cut_spec (arity s) args) as Cut. destruct cut as [[needed rest]|]; fails. destruct Cut as [-> Length].
  rewrite map_app, apply_app. eapply bind_ensures; [now apply reduce_ensures | intros [f|parts] Reduced].
  - step as t T. apply ret_ensures. rewrite T. auto.
  - destruct Reduced as [Parts NoRule]. step as v V. apply ret_ensures. rewrite V, map_app. split.
    + rewrite apply_app. apply evaluates_apply, (apply_respects _ evaluates_app); auto.
    + apply symbol_rigid; auto. now rewrite <- (Forall2_length _ _ _ Parts), map_length.
Qed.
End Links.

Lemma settled_value x : is_link x = false -> is_settled x = true -> is_value (spine_term x).
Proof.
  destruct x as [[b|k|s] args]; intros NoLink Settled.
  - destruct args; [left; apply rigid_lam | easy].
  - left. apply variable_rigid.
  - destruct s as [c| |type n| | | | | |]; cbn -[arity] in NoLink.
    3: { destruct args; [right; now exists type, n | easy]. }
    all: left; apply rigid_spine; [exact I|].
    1-5: apply without_rule_blocked; inversion 1.
    1: now destruct (definition c).
    all: apply too_few_blocked; rewrite map_length; now apply Nat.leb_gt.
Qed.

Lemma value_ensures fuel : forall t, ensures (value fuel t) (has_value t).
Proof.
  induction fuel as [|fuel IH]; intros t; fails. step as link Link.
  eapply weaken; [apply once_ensures | intros v []; split; [eapply evaluates_trans; eassumption | auto]].
  step as x X. simpl true_note. destruct (is_link x) eqn:IsLink.
  - rewrite X. eapply bind_ensures; [now apply next_ensures | intros [u|v] Next].
    + finally as v []. eauto using evaluates_trans.
    + apply ret_ensures. unfold is_value. tauto.
  - step as _ Settled. apply ret_ensures. rewrite X. auto using settled_value.
Qed.

Lemma link_at_ensures fuel position :
  forall t, ensures (link_at fuel position t) (fun x => evaluates (term_of t) (spine_term x)).
Proof.
  induction position as [|position IH]; intros t; step as _ _; step as link Link; step as x X; step as _ _;
    unfold leads_to in Link; rewrite X in Link; [now apply ret_ensures|].
  eapply bind_ensures; [apply next_ensures, value_ensures | intros [u|] Next; fails].
  finally as y Y. eapply evaluates_trans, evaluates_trans; eassumption.
Qed.
End Proofs.

#[export] Hint Resolve value_ensures link_at_ensures make_projections_ensures : ensures.
