(** A sound test of [at_most]. It tries each variable that decides an [imax] as zero and as positive, and then follows
    the constraints upward from each variable of the left side. *)
From Coq Require Import FMapPositive.
From Defeq Require Export Lists Levels.
Local Open Scope N_scope.

Definition among (us : list name) (u : name) : bool := existsb (Pos.eqb u) us.

Fixpoint variables (l : level) : list name :=
  match l with
  | Num _ => []
  | Named u => [u]
  | Succ l => variables l
  | Max l m | IMax l m => variables l ++ variables m
  end.

Fixpoint guards (l : level) : list name :=
  match l with
  | Num _ | Named _ => []
  | Succ l => guards l
  | Max l m => guards l ++ guards m
  | IMax l m => guards l ++ variables m
  end.

Fixpoint is_positive (positives : list name) (l : level) : bool :=
  match l with
  | Num n => 0 <? n
  | Named u => among positives u
  | Succ _ => true
  | Max l m => is_positive positives l || is_positive positives m
  | IMax _ m => is_positive positives m
  end.

Fixpoint is_zero (zeros : list name) (l : level) : bool :=
  match l with
  | Num n => n =? 0
  | Named u => among zeros u
  | Succ _ => false
  | Max l m => is_zero zeros l && is_zero zeros m
  | IMax _ m => is_zero zeros m
  end.

Definition larger (a b : option N) : option N :=
  match a, b with Some a, Some b => Some (N.max a b) | None, c | c, None => c end.

Section Signs.
Variables (constraints : list constraint) (zeros positives : list name).

(** ** How far above a base, which is a variable or else zero, a level is known to be *)
Section Base.
Variable base : option name.

Fixpoint margin (known : PositiveMap.t N) (l : level) : option N :=
  match l with
  | Num n => if base then None else Some n
  | Named u => larger (PositiveMap.find u known) (if base then None else Some (if among positives u then 1 else 0))
  | Succ l => option_map N.succ (margin known l)
  | Max l m => larger (margin known l) (margin known m)
  | IMax l m => if is_positive positives m then larger (margin known l) (margin known m) else margin known m
  end.

Definition reaches (k : N) (found : option N) : bool := match found with Some d => k <=? d | None => false end.

Definition improves known '((l, u) : constraint) : bool :=
  match margin known l with Some d => negb (reaches d (PositiveMap.find u known)) | None => false end.

Definition relax known '((l, u) : constraint) :=
  match margin known l with
  | Some d => if improves known (l, u) then PositiveMap.add u d known else known
  | None => known
  end.

Fixpoint saturate (rounds : nat) known :=
  match rounds with
  | S rounds =>
      if existsb (improves known) constraints then saturate rounds (fold_left relax constraints known) else known
  | O => known
  end.

Definition above (k : N) (m : level) : bool :=
  let start := match base with Some u => PositiveMap.add u 0 (PositiveMap.empty N) | None => PositiveMap.empty N end in
  reaches k (margin (saturate (length constraints) start) m).
End Base.

(** Whether l + k <= m. *)
Fixpoint fits (l : level) (k : N) (m : level) : bool :=
  match l with
  | Num n => above None (n + k) m
  | Named u => above (if among zeros u then None else Some u) k m
  | Succ l => fits l (N.succ k) m
  | Max a b => fits a k m && fits b k m
  | IMax a b => fits b k m && (is_zero zeros b || fits a k m)
  end.

Definition impossible : bool := existsb (fun u => above None 1 (Named u)) zeros.

Variable values : name -> N.
Hypothesis Satisfied : satisfies values constraints.
Hypothesis Zeros : forall u, In u zeros -> values u = 0.
Hypothesis Positives : forall u, In u positives -> 0 < values u.
Notation value := (level_value values).

Lemma among_in us u : among us u = true -> In u us.
Proof. now intros (v & ? & ->%Pos.eqb_eq)%existsb_exists. Qed.

Lemma is_positive_sound l : is_positive positives l = true -> 0 < value l.
Proof.
  induction l as [n| | |l IHl m IHm|l _ m IHm]; simpl; auto using among_in; try lia.
  - apply N.ltb_lt.
  - intros [?%IHl|?%IHm]%orb_prop; lia.
  - intros ?%IHm. unfold imax. destruct (N.eqb_spec (value m) 0); lia.
Qed.

Lemma is_zero_sound l : is_zero zeros l = true -> value l = 0.
Proof.
  induction l as [n| | |l IHl m IHm|l _ m IHm]; simpl; auto using among_in; try easy.
  - apply N.eqb_eq.
  - intros [?%IHl ?%IHm]%andb_prop; lia.
  - now intros ->%IHm.
Qed.

Definition base_value (base : option name) := match base with Some u => values u | None => 0 end.
Definition bounds base (found : option N) (n : N) :=
  match found with Some d => base_value base + d <= n | None => True end.
Definition all_bound base known := forall u, bounds base (PositiveMap.find u known) (values u).

Lemma margin_sound base known l : all_bound base known -> bounds base (margin base known l) (value l).
Proof.
  intros Known. induction l as [n|u|l IH|l IHl m IHm|l IHl m IHm]; simpl.
  - destruct base; simpl; lia.
  - specialize (Known u). pose proof (is_positive_sound (Named u)) as Sign. simpl in Sign.
    destruct (PositiveMap.find u known), base, (among positives u); simpl in *; intuition lia.
  - destruct (margin base known l); simpl in *; lia.
  - destruct (margin base known l), (margin base known m); simpl in *; lia.
  - pose proof (is_positive_sound m) as Sign. unfold imax.
    destruct (is_positive positives m), (N.eqb_spec (value m) 0), (margin base known l), (margin base known m);
      simpl in *; try specialize (Sign eq_refl); lia.
Qed.

Lemma add_bound base known u d :
  all_bound base known -> base_value base + d <= values u -> all_bound base (PositiveMap.add u d known).
Proof.
  intros Known ? v. rewrite PositiveMapAdditionalFacts.gsspec. destruct (PositiveMap.E.eq_dec v u) as [->|]; auto.
Qed.

Lemma saturate_sound base rounds : forall known, all_bound base known -> all_bound base (saturate base rounds known).
Proof.
  induction rounds as [|rounds IH]; simpl; intros known Known; auto. destruct existsb; auto. apply IH. clear IH.
  revert known Known. induction Satisfied as [|[l u] rest Holds Rest IH]; simpl fold_left; intros; auto.
  apply IH; auto. pose proof (margin_sound _ _ l Known) as Margin.
  destruct (margin base known l); auto. destruct negb; auto. apply add_bound; auto. simpl in Margin. lia.
Qed.

Lemma above_sound base k m : above base k m = true -> base_value base + k <= value m.
Proof.
  unfold above. set (known := saturate _ _ _). assert (Known : all_bound base known).
  { assert (all_bound base (PositiveMap.empty N)) by (intro; now rewrite PositiveMap.gempty).
    apply saturate_sound. destruct base; auto. apply add_bound; auto. simpl. lia. }
  apply (margin_sound _ _ m) in Known. destruct (margin base known m); [|easy]. intros ?%N.leb_le. simpl in Known. lia.
Qed.

Lemma fits_sound l m : forall k, fits l k m = true -> value l + k <= value m.
Proof.
  induction l as [n|u|l IH|a IHa b IHb|a IHa b IHb]; simpl; intros k.
  - intros ?%above_sound. simpl in *. lia.
  - intros H%above_sound. destruct (among zeros u) eqn:Zero; auto. now rewrite Zeros by auto using among_in.
  - intros ?%IH. lia.
  - intros [?%IHa ?%IHb]%andb_prop. lia.
  - unfold imax. intros [?%IHb [?%is_zero_sound|?%IHa]%orb_prop]%andb_prop; destruct (N.eqb_spec (value b) 0); lia.
Qed.

Lemma possible : impossible <> true.
Proof. intros (u & ?%Zeros & ?%above_sound)%existsb_exists. simpl in *. lia. Qed.
End Signs.

Fixpoint by_cases constraints (open zeros positives : list name) (l m : level) : bool :=
  fits constraints zeros positives l 0 m || impossible constraints zeros positives ||
  match open with
  | [] => false
  | u :: open =>
      by_cases constraints open (u :: zeros) positives l m && by_cases constraints open zeros (u :: positives) l m
  end.

(** The cases double with each guard and cost no fuel, so their number is limited. *)
Definition most_guards : nat := 10.

Definition level_leb constraints (l m : level) : bool :=
  by_cases constraints (firstn most_guards (nodup Pos.eq_dec (guards l ++ guards m))) [] [] l m.

Theorem level_leb_sound constraints l m : level_leb constraints l m = true -> at_most constraints l m.
Proof.
  intros H values Satisfied. revert H. unfold level_leb.
  generalize (firstn most_guards (nodup Pos.eq_dec (guards l ++ guards m))).
  enough (General : forall open zeros positives,
    (forall u, In u zeros -> values u = 0) -> (forall u, In u positives -> 0 < values u) ->
    by_cases constraints open zeros positives l m = true -> level_value values l + 0 <= level_value values m).
  { intros open H%General; simpl; lia. }
  induction open as [|u open IH]; simpl; intros zeros positives Zeros Positives [[H|H]%orb_prop|H]%orb_prop;
    eauto using fits_sound; try easy; try solve [edestruct possible; eauto].
  apply andb_prop in H as [Zero Positive].
  destruct (N.eq_0_gt_0_cases (values u)); [revert Zero | revert Positive]; apply IH; auto; intros ? [<-|]; auto.
Qed.

Fixpoint levels_eqb constraints (ls ms : list level) : bool :=
  match ls, ms with
  | [], [] => true
  | l :: ls, m :: ms => level_leb constraints l m && level_leb constraints m l && levels_eqb constraints ls ms
  | _, _ => false
  end.

Lemma levels_eqb_sound constraints ls :
  forall ms, levels_eqb constraints ls ms = true -> Forall2 (equal_levels constraints) ls ms.
Proof.
  induction ls; intros [|m ms]; try easy. intros [[]%andb_prop]%andb_prop.
  repeat constructor; auto using level_leb_sound.
Qed.
