(** The checker's state, and a logic for programs that use it.

    Every term gets a number, and equal terms get the same one. What has been found out about terms is kept in notes,
    so that nothing is evaluated or compared twice.

    A number keeps its term for ever. So a proof can fix the numbering as it will be at the end of the run, and need
    not say at which moment a fact about a number holds. *)
From Coq Require Import FMapPositive.
From Defeq Require Export Trees Derivations.

Definition id := positive.

Inductive node := NBound (index : nat) | NFree (x : nat) | NLam (body : id) | NApp (f a : id) | NSym (s : symbol).

(** Only proofs read [its_tree]. It shares its parts with other cells, and so costs a few words. *)
Record cell := { its_node : node; its_tree : tree; its_loose : nat; its_fresh : nat }.

Inductive task := View | Value | Unfolding.

Inductive note :=
| Numbered (n : node) (t : id)
| Computed (what : task) (t result : id)
| Shown (r : comparison) (t u : id).

(** A note is true by itself. The key under which it is filed only serves to find it. *)
Record store := { cells : PositiveMap.t cell; unused : id; notes : PositiveMap.t (list note); fuel_left : nat }.

Inductive failure := Rejected | Outside | NoFuel.
Inductive result (A : Type) := Done (a : A) (s : store) | Failed (why : failure) (fuel_left : nat).
Arguments Done {A}. Arguments Failed {A}.

Definition extends (s z : store) : Prop :=
  forall t c, PositiveMap.find t (cells s) = Some c -> PositiveMap.find t (cells z) = Some c.

Record program (A : Type) := { run : store -> result A; keeps_cells : forall s a z, run s = Done a z -> extends s z }.
Arguments run {A}. Arguments keeps_cells {A}.

#[local] Obligation Tactic := unfold extends; simpl; intros.

Program Definition ret {A} (a : A) : program A := {| run s := Done a s |}.
Next Obligation. congruence. Qed.

Program Definition fail {A} (why : failure) : program A := {| run s := Failed why (fuel_left s) |}.
Next Obligation. discriminate. Qed.

Definition sequence {A B} (m : program A) (f : A -> program B) s :=
  match run m s with Done a z => run (f a) z | Failed why rest => Failed why rest end.

Program Definition bind {A B} (m : program A) (f : A -> program B) : program B := {| run := sequence m f |}.
Next Obligation.
  unfold sequence in *. destruct (run m s) eqn:First; [|discriminate].
  eapply keeps_cells; eauto. eapply keeps_cells; eauto.
Qed.

Notation "x <- m ;; k" := (bind m (fun x => k)) (at level 61, m at next level, right associativity).
Notation "' p <- m ;; k" := (bind m (fun x => let 'p := x in k))
  (at level 61, p pattern, m at next level, right associativity).
Notation "m ;; k" := (bind m (fun _ => k)) (at level 61, right associativity).

Definition demand (condition : bool) (why : failure) : program unit := if condition then ret tt else fail why.

(** ** The operations on the store *)

Definition spend s :=
  match fuel_left s with O => Failed NoFuel 0 | S rest => Done tt (Build_store (cells s) (unused s) (notes s) rest) end.

Program Definition tick : program unit := {| run := spend |}.
Next Obligation. unfold spend in H. destruct (fuel_left s); now invert H. Qed.

Definition read t s :=
  match PositiveMap.find t (cells s) with Some c => Done c s | None => Failed Outside (fuel_left s) end.

Program Definition look (t : id) : program cell := {| run := read t |}.
Next Obligation. unfold read in H. destruct (PositiveMap.find t (cells s)); now invert H. Qed.

Definition write c s :=
  if PositiveMap.find (unused s) (cells s) then Failed Outside (fuel_left s)
  else Done (unused s)
    (Build_store (PositiveMap.add (unused s) c (cells s)) (Pos.succ (unused s)) (notes s) (fuel_left s)).

Program Definition allocate (c : cell) : program id := {| run := write c |}.
Next Obligation.
  unfold write in H. destruct (PositiveMap.find (unused s) (cells s)) eqn:Empty; invert H.
  simpl. rewrite PositiveMap.gso; congruence.
Qed.

Definition filed (key : positive) s : list note :=
  match PositiveMap.find key (notes s) with Some all => all | None => [] end.

Fixpoint first {A} (f : note -> option A) (all : list note) : option A :=
  match all with [] => None | n :: rest => match f n with None => first f rest | found => found end end.

Program Definition recall {A} key (f : note -> option A) : program (option A) :=
  {| run s := Done (first f (filed key s)) s |}.
Next Obligation. congruence. Qed.

Program Definition remember key (n : note) : program unit :=
  {| run s :=
       Done tt (Build_store (cells s) (unused s) (PositiveMap.add key (n :: filed key s) (notes s)) (fuel_left s)) |}.
Next Obligation. now invert H. Qed.

(** If [m] runs out of fuel, all that it did is undone, except that the fuel stays spent. *)
Definition recover {A} (m : program A) s : result (option A) :=
  match run m s with
  | Done a z => Done (Some a) z
  | Failed NoFuel rest => Done None (Build_store (cells s) (unused s) (notes s) rest)
  | Failed why rest => Failed why rest
  end.

Program Definition attempt {A} (m : program A) : program (option A) := {| run := recover m |}.
Next Obligation. unfold recover in H. destruct (run m s) as [|[]] eqn:Run; invert H; auto. eapply keeps_cells; eauto.
Qed.

Definition start {A} (m : program A) (fuel : nat) : result A :=
  run m (Build_store (PositiveMap.empty _) xH (PositiveMap.empty _) fuel).

(** ** What a program ensures *)

Class numbering := { tree_of : id -> tree }.

Section Logic.
Context {E : environment} {Opt : options} {W : mode} {M : numbering}.

Definition term_of (t : id) : term := denote 0 (tree_of t).

Definition node_tree (n : node) : tree :=
  match n with
  | NBound i => TBound i
  | NFree x => TFree x
  | NLam b => TLam (tree_of b)
  | NApp f a => TApp (tree_of f) (tree_of a)
  | NSym s => TSym s
  end.

Definition describes (c : cell) (t : tree) : Prop :=
  its_tree c = t /\ t = node_tree (its_node c) /\ its_loose c = loose t /\ its_fresh c = fresh t.

Definition true_note (n : note) : Prop :=
  match n with
  | Numbered n t => tree_of t = node_tree n
  | Computed what t v => evaluates (term_of t) (term_of v) /\ (what = Value -> is_value (term_of v))
  | Shown r t u => holds r (term_of t) (term_of u)
  end.

Definition agrees s : Prop := forall t c, PositiveMap.find t (cells s) = Some c -> tree_of t = its_tree c.

Definition sound s : Prop :=
  (forall t c, PositiveMap.find t (cells s) = Some c -> describes c (tree_of t)) /\
  forall key, Forall true_note (filed key s).

(** If [m] does not fail, then its result has the property [P]. *)
Definition ensures {A} (m : program A) (P : A -> Prop) : Prop :=
  forall s a z, run m s = Done a z -> agrees z -> sound s -> sound z /\ P a.

Lemma ret_ensures {A} (a : A) (P : A -> Prop) : P a -> ensures (ret a) P.
Proof. intros ? ? ? ? [= <- <-]. auto. Qed.

Lemma fail_ensures {A} why (P : A -> Prop) : ensures (fail why) P.
Proof. discriminate. Qed.

Lemma bind_ensures {A B} (m : program A) (f : A -> program B) P Q :
  ensures m P -> (forall a, P a -> ensures (f a) Q) -> ensures (bind m f) Q.
Proof.
  intros First Second s b z H Agrees Sound. simpl in H. unfold sequence in H.
  destruct (run m s) eqn:Run; [|discriminate].
  destruct (First _ _ _ Run) as [? ?%Second]; eauto. intros ? ? ?. apply Agrees. eapply keeps_cells; eauto.
Qed.

Lemma weaken {A} (m : program A) (P Q : A -> Prop) : ensures m P -> (forall a, P a -> Q a) -> ensures m Q.
Proof. intros H ? s a z Run Agrees Sound. destruct (H s a z Run Agrees Sound). auto. Qed.

Lemma demand_ensures condition why : ensures (demand condition why) (fun _ => condition = true).
Proof. destruct condition; [now apply ret_ensures | apply fail_ensures]. Qed.

Lemma tick_ensures : ensures tick (fun _ => True).
Proof. intros s ? ? H. simpl in H. unfold spend in H. destruct (fuel_left s); now invert H. Qed.

Lemma look_ensures t : ensures (look t) (fun c => describes c (tree_of t)).
Proof.
  intros s ? ? H _ Sound. simpl in H. unfold read in H. destruct (PositiveMap.find t (cells s)) eqn:?; invert H.
  split; auto. now apply Sound.
Qed.

Lemma allocate_ensures c t : describes c t -> ensures (allocate c) (fun i => tree_of i = t).
Proof.
  intros Describes s i z H Agrees [Cells Notes]. simpl in H. unfold write in H.
  destruct (PositiveMap.find (unused s) (cells s)); invert H.
  assert (New : tree_of (unused s) = t) by (rewrite (Agrees _ c); [apply Describes | apply PositiveMap.gss]).
  split; [split|]; auto. simpl. intros j d. rewrite PositiveMapAdditionalFacts.gsspec.
  destruct (PositiveMap.E.eq_dec j (unused s)) as [->|]; auto. congruence.
Qed.

Lemma recall_ensures {A} key (f : note -> option A) (P : A -> Prop) :
  (forall n a, true_note n -> f n = Some a -> P a) ->
  ensures (recall key f) (fun found => forall a, found = Some a -> P a).
Proof.
  intros Each s ? ? [= <- <-] _ Sound. split; auto. induction (proj2 Sound key) as [|n]; simpl; [easy|].
  destruct (f n) eqn:?; auto. intros ? [= <-]. eauto.
Qed.

Lemma attempt_ensures {A} (m : program A) P :
  ensures m P -> ensures (attempt m) (fun found => match found with Some a => P a | None => True end).
Proof. intros Inner s ? ? H. simpl in H. unfold recover in H. destruct (run m s) as [|[]] eqn:Run; invert H; eauto. Qed.

Lemma remember_ensures key n : true_note n -> ensures (remember key n) (fun _ => True).
Proof.
  intros True s ? ? [= <- <-] _ [Cells Notes]. split; [split|]; auto. intros other. unfold filed at 1. simpl.
  rewrite PositiveMapAdditionalFacts.gsspec. destruct (PositiveMap.E.eq_dec other key); [auto | apply Notes].
Qed.
End Logic.

(** What a program ensures under every numbering is true. *)
Theorem start_sound {E : environment} {Opt : options} {W : mode} {A} (m : program A) (P : Prop) fuel a z :
  (forall M : numbering, ensures m (fun _ => P)) -> start m fuel = Done a z -> P.
Proof.
  intros H Run.
  pose (final t := match PositiveMap.find t (cells z) with Some c => its_tree c | None => TFree 0 end).
  apply (H {| tree_of := final |} _ _ _ Run).
  - intros t c Found. simpl. unfold final. now rewrite Found.
  - split; unfold filed; simpl; intros *; now rewrite PositiveMap.gempty.
Qed.

(** [step as a H] passes the first operation of a program by its lemma in this database. It names the result [a], and
    what is ensured of it [H]. [finally] does the same for the last operation. *)
Create HintDb ensures.
#[export] Hint Opaque ensures : ensures.
#[export] Hint Resolve demand_ensures tick_ensures look_ensures : ensures.

Tactic Notation "step" "as" simple_intropattern(a) simple_intropattern(H) :=
  eapply bind_ensures; [solve [eauto 1 with ensures] | cbv beta; intros a H; cbv beta iota in * ].
Tactic Notation "finally" "as" simple_intropattern(a) simple_intropattern(H) :=
  eapply weaken; [solve [eauto 1 with ensures] | cbv beta; intros a H; cbv beta iota in * ].
Ltac fails := try apply fail_ensures.
