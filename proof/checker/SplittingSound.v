(** If the parts of a pair hold, so does the pair. Without the wider rules the converse is true too, and two values that
    differ are not convertible. *)
From Defeq Require Export EvaluationSound Splitting.

Section Proofs.
Context {E : environment} {Opt : options} {W : mode} {M : numbering}.

Definition pair_holds '((r, t, u) : pair) : Prop := holds r (term_of t) (term_of u).

Definition splits (r : comparison) (t u : term) (found : option (list pair)) : Prop :=
  match found with
  | Some parts =>
      (Forall pair_holds parts -> holds r t u) /\ (wide = false -> convertible t u -> Forall pair_holds parts)
  | None => wide = false -> ~ convertible t u
  end.

Lemma wide_holds r t u : wide = true -> holds r t u <-> derivable r t u.
Proof. unfold holds. now intros ->. Qed.

Lemma narrow_holds r t u : wide = false -> holds r t u <-> convertible t u.
Proof. unfold holds. now intros ->. Qed.

Lemma side_by_side_holds xs : forall ys, length xs = length ys ->
  Forall pair_holds (side_by_side xs ys) <-> Forall2 (holds Eq) (map term_of xs) (map term_of ys).
Proof.
  induction xs as [|x xs IH]; intros [|y ys] Length; try discriminate.
  - split; constructor.
  - injection Length as Length%IH. split; intros H; inversion_clear H; constructor; tauto.
Qed.

Lemma heads_agree_holds h g r : heads_agree h g = true -> holds r (head_term h) (head_term g).
Proof.
  intros [Same|[Wide Levels]%andb_prop]%orb_prop.
  - destruct h, g; try easy; simpl in Same; [apply Nat.eqb_eq in Same | destruct symbol_eq_dec; try easy]; subst;
      apply holds_refl.
  - apply wide_holds; auto. destruct (levels_of h g) as [[ls ms]|] eqn:Of; [apply levels_eqb_sound in Levels | easy].
    destruct h as [| |[]], g as [| |[]]; try discriminate; simpl in Of;
      try destruct Pos.eq_dec; try destruct Nat.eq_dec; invert Of; apply by_levels; constructor; auto.
    now inversion Levels.
Qed.

Lemma agree_holds r x y parts :
  agree x y = Some parts -> Forall pair_holds parts -> holds r (spine_term x) (spine_term y).
Proof.
  unfold agree. destruct andb eqn:Both; intros [= <-]. apply andb_prop in Both as [?%Nat.eqb_eq ?].
  intros ?%side_by_side_holds; auto. apply holds_apply; auto using heads_agree_holds.
Qed.

Lemma rigid_spine_shape h args :
  rigid (spine_term (h, args)) ->
  (is_lam (h, args) = true /\ tag (spine_term (h, args)) = None) \/ is_atom (head_term h).
Proof.
  destruct h; simpl is_atom; auto. left. unfold tag. rewrite spine_head. split; auto.
  inversion H as [? Same|h ? Atom _ Same].
  - destruct args as [|? ? _] using rev_ind; auto. unfold spine_term in Same. simpl in Same.
    rewrite map_app in Same. simpl in Same. now rewrite apply_last in Same.
  - apply (f_equal head_of) in Same. rewrite spine_head, head_apply in Same. now destruct h.
Qed.

Lemma convertible_agree x y :
  wide = false -> rigid (spine_term x) -> rigid (spine_term y) -> is_lam x && is_lam y = false ->
  convertible (spine_term x) (spine_term y) -> exists parts, agree x y = Some parts /\ Forall pair_holds parts.
Proof.
  destruct x as [h xs], y as [g ys]. intros Narrow X Y NotBoth [Tags Args]%rigid_injective; auto.
  apply rigid_spine_shape in X as [[Lambda X]|X], Y as [[Lambda' Y]|Y]; unfold spine_term in *; simpl fst in *;
    simpl snd in *.
  - now rewrite Lambda, Lambda' in NotBoth.
  - now rewrite X, tag_spine in Tags.
  - now rewrite Y, tag_spine in Tags.
  - rewrite !tag_spine in Tags by auto. rewrite !arguments_spine in Args by auto.
    pose proof (Forall2_length _ _ _ Args) as Length. rewrite !map_length in Length.
    assert (Same : same_head h g = true).
    { destruct h, g; try easy; invert Tags; simpl; [apply Nat.eqb_refl | now destruct symbol_eq_dec]. }
    unfold agree, heads_agree. simpl. rewrite Length, Nat.eqb_refl, Same. eexists. split; [reflexivity|].
    apply side_by_side_holds; auto. unfold holds. now rewrite Narrow.
Qed.

Lemma cumulative_holds r x y parts :
  wide = true -> cumulative r x y = Some parts -> Forall pair_holds parts -> holds r (spine_term x) (spine_term y).
Proof.
  intros Wide Found Parts. apply wide_holds; auto. destruct r; try discriminate.
  destruct x as [[| |[]] [|a [|f []]]]; try discriminate; destruct y as [[| |[]] [|b [|g []]]]; try discriminate;
    simpl in Found.
  - destruct level_leb eqn:?; [|easy]. now apply by_smaller_sort, level_leb_sound.
  - invert Found. rewrite !Forall_cons_iff in Parts. apply by_smaller_product; apply wide_holds; tauto.
Qed.

Lemma is_lam_sound x : is_lam x = true -> exists body, spine_term x = Lam body.
Proof. destruct x as [[] []]; try easy. now eexists. Qed.

Lemma as_partial_sound x d : as_partial x = Some d -> is_function (spine_term x).
Proof.
  destruct x as [[| |[|type i| | | | | | |]] args]; try easy. simpl. unfold declared.
  destruct (data_type type) as [d'|] eqn:?; try easy. destruct (nth_error (fields d') i) as [count|] eqn:?; try easy.
  simpl.
  destruct (Nat.ltb_spec (length args) (params d' + count)); try easy. intros _.
  eapply lacks_arguments; eauto. now rewrite map_length.
Qed.

Lemma expands_sound x y : expands x y = true -> function_eta = true /\ is_function (spine_term x).
Proof.
  intros [[? [(? & ->)%is_lam_sound|Partial]%orb_prop]%andb_prop _]%andb_prop; split; auto using is_lambda.
  destruct (as_partial x) eqn:?; [eauto using as_partial_sound | easy].
Qed.

Lemma neither_stuck y :
  rigid (spine_term y) -> as_data y = None -> as_partial y = None -> is_atom (head_term (fst y)) ->
  stuck (spine_term y).
Proof.
  intros Rigid NoData NoPartial Atom. apply rigid_stuck; auto.
  - destruct y as [h args]. inversion 1 as [? Same|? ? ? ? ? ? D C Few Same].
    + apply (f_equal head_of) in Same. rewrite spine_head in Same. now destruct h.
    + symmetry in Same. apply spine_symbol in Same as [Head <-]. simpl in *. subst h.
      rewrite map_length in Few. apply Nat.ltb_lt in Few. unfold declared in NoPartial.
      rewrite D, C in NoPartial. simpl in NoPartial. now rewrite Few in NoPartial.
  - intros ? ? ? (? & ? & _)%as_data_complete. congruence.
Qed.

Lemma record_fields_sound r x y xs :
  record_fields x y = Some xs -> rigid (spine_term y) ->
  Forall2 (derivable Eq) (map term_of xs) (projections (length xs) (spine_term y)) ->
  derivable r (spine_term x) (spine_term y).
Proof.
  unfold record_fields. intros Found Rigid Fields.
  destruct (as_data x) as [[[type [|]] own]|] eqn:Data; try easy.
  destruct (as_data y) eqn:?, (as_partial y) eqn:?; try easy.
  assert (Atom : is_atom (head_term (fst y))) by now destruct (fst y).
  destruct (data_type type) as [d|] eqn:D; [destruct (has_eta d) eqn:Eta|]; try now destruct (fst y).
  replace own with xs in * by (destruct (fst y); congruence).
  apply (by_record_eta _ _ _ _ _ _ D Eta (as_data_sound _ _ _ _ Data)); auto using neither_stuck.
  intros i field Nth. destruct (Forall2_nth _ _ _ _ _ Fields Nth) as (p & P & ?).
  assert (i < length xs) by (rewrite <- (map_length term_of); apply nth_error_Some; congruence).
  unfold projections in P. rewrite nth_error_map, (nth_error_nth' _ 0), seq_nth in P by now rewrite ?seq_length.
  now invert P.
Qed.

Lemma open_pair_ensures r t u :
  ensures (open_pair r t u) (fun parts => exists x,
    below x (term_of t) /\ below x (term_of u) /\
    (Forall pair_holds parts <-> holds (opened r) (term_of t @ Var x) (term_of u @ Var x))).
Proof.
  step as [t' u'] (x & ? & ? & T & U). apply ret_ensures. exists x. rewrite <- T, <- U, Forall_cons_iff. intuition.
Qed.
#[local] Hint Resolve open_pair_ensures : ensures.

Lemma eta_opening_ensures r t u :
  wide = true -> function_eta = true -> is_function (term_of t) \/ is_function (term_of u) ->
  ensures (open_pair r t u) (fun parts => Forall pair_holds parts -> holds r (term_of t) (term_of u)).
Proof. intros. finally as parts (x & ? & ? & ->). rewrite !wide_holds by auto. apply by_opening; auto using by_eta. Qed.

Lemma by_some_eta_ensures r t u x y expansion :
  wide = true -> term_of t = spine_term x -> term_of u = spine_term y -> rigid (term_of t) -> rigid (term_of u) ->
  by_some_eta r t u x y = Some expansion ->
  ensures expansion (fun parts => Forall pair_holds parts -> holds r (term_of t) (term_of u)).
Proof.
  unfold by_some_eta. intros Wide X Y T U.
  assert (Count : forall n v ps, map term_of ps = projections n v -> length ps = n).
  { intros n v ps H%(f_equal (@length _)). unfold projections in H. now rewrite !map_length, seq_length in H. }
  destruct orb eqn:Expands; [|destruct (record_fields x y) eqn:Left; [|destruct (record_fields y x) eqn:Right]];
    intros [= <-].
  - apply orb_prop in Expands as [[]%expands_sound|[]%expands_sound]; apply eta_opening_ensures; rewrite ?X, ?Y; auto.
  - step as ps Ps. apply ret_ensures. rewrite side_by_side_holds, Ps by (symmetry; eauto). unfold holds.
    rewrite Wide, X, Y in *.
    now apply record_fields_sound.
  - step as ps Ps. apply ret_ensures. rewrite side_by_side_holds, Ps by eauto. unfold holds. rewrite Wide, X, Y in *.
    intros Fields. eapply by_symmetry, record_fields_sound; eauto. clear - Fields.
    induction Fields; auto using by_symmetry.
Qed.

Lemma split_rigid_ensures r t u x y :
  term_of t = spine_term x -> term_of u = spine_term y -> rigid (term_of t) -> rigid (term_of u) ->
  ensures (split_rigid r t u x y) (splits r (term_of t) (term_of u)).
Proof.
  intros X Y T U. unfold split_rigid. destruct (is_lam x && is_lam y) eqn:Lambdas.
  { apply andb_prop in Lambdas as [(b & B)%is_lam_sound (c & C)%is_lam_sound].
    step as parts (k & ? & ? & Parts). apply ret_ensures. simpl. rewrite Parts, X, Y, B, C in *.
    split; [now apply holds_opened|]. intros. apply narrow_holds; auto using convertible_app, convertible_refl. }
  assert (Agree : wide = false -> convertible (term_of t) (term_of u) ->
    exists parts, agree x y = Some parts /\ Forall pair_holds parts).
  { rewrite X, Y in *. auto using convertible_agree. }
  destruct (if wide then cumulative r x y else None) as [parts|] eqn:Cumulative.
  { apply ret_ensures. simpl. rewrite X, Y. destruct wide eqn:Wide; [|easy]. split; [now apply cumulative_holds | easy].
    }
  destruct (agree x y) as [parts|] eqn:Parts.
  { apply ret_ensures. split; [rewrite X, Y; now apply agree_holds|]. now intros ? (? & [= <-] & ?)%Agree. }
  destruct (by_some_eta r t u x y) eqn:Eta.
  - step as _ Wide. apply by_some_eta_ensures in Eta; auto. step as parts Holds. apply ret_ensures.
    split; [auto | congruence].
  - step as _ _. apply ret_ensures. now intros ? (? & ? & _)%Agree.
Qed.

Lemma splits_evaluated r t t' u u' found :
  evaluates t t' -> evaluates u u' -> splits r t' u' found -> splits r t u found.
Proof.
  intros T U. destruct found; simpl; rewrite (convertible_evaluated _ _ _ _ T U); intuition eauto using holds_evaluated.
Qed.

Lemma as_numeral_sound c t type n :
  describes c (tree_of t) -> as_numeral c = Some (type, n) -> term_of t = Numeral type n.
Proof. unfold as_numeral, term_of. intros (_ & -> & _). destruct (its_node c) as [| | | |[]]; now intros [= <- <-]. Qed.

Lemma split_ensures fuel r t u :
  is_value (term_of t) -> is_value (term_of u) -> ensures (split fuel r t u) (splits r (term_of t) (term_of u)).
Proof.
  intros T%(expose_ensures fuel) U%(expose_ensures fuel). step as c C. step as d D.
  destruct (as_numeral c) as [[type n]|] eqn:Left; [destruct (as_numeral d) as [[type' m]|] eqn:Right|].
  1: { apply ret_ensures. rewrite (as_numeral_sound _ _ _ _ C Left), (as_numeral_sound _ _ _ _ D Right).
       destruct (Pos.eqb_spec type type'), (N.eqb_spec n m); subst; try now intros _ []%numeral_injective.
       split; auto using holds_refl. }
  all: step as [t' x] (? & ? & ?); step as [u' y] (? & ? & ?).
  all: eapply weaken; [now apply split_rigid_ensures | intros found; now apply splits_evaluated].
Qed.

End Proofs.
