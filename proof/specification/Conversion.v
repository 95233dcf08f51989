(** Reduction, and convertibility as its equivalence closure: "What convertible means" in docs/terms.md, without eta. *)
From Coq Require Export Relations.
From Defeq Require Export Terms.

(** [fields] has the number of fields of each constructor. *)
Record data := { params : nat; fields : list nat; has_eta : bool }.

(** A definition has level names and a value. A constant that has no definition never unfolds. *)
Class environment := { definition : name -> option (list name * term); data_type : name -> option data }.

Section Conversion.
Context {E : environment}.

(** [constructed type i xs t]: [t] is constructor [i] of [type] with all its arguments, and its fields are [xs]. *)
Inductive constructed (type : name) (i : nat) (xs : list term) : term -> Prop :=
| fully_applied d levels ps :
    data_type type = Some d -> length ps = params d -> nth_error (fields d) i = Some (length xs) ->
    constructed type i xs (Constructor type i levels @@ (ps ++ xs)).

Definition members ons bodies := map (fun i => Recursion ons i @@ bodies) (seq 0 (length ons)).
Definition projections count t := map (fun i => Proj i t) (seq 0 count).

(** [rule s args t]: the symbol [s], applied to [args], reduces to [t]. *)
Inductive rule : symbol -> list term -> term -> Prop :=
| delta c levels names value :
    definition c = Some (names, value) -> below 0 value ->
    rule (Const c levels) [] (at_levels (combine names levels) value)
| numeral_zero type :
    rule (Numeral type 0) [] (Constructor type 0 [])
| numeral_successor type n :
    rule (Numeral type (N.succ n)) [] (Constructor type 1 [] @ Numeral type n)
| iota_match type d i xs subject branches case :
    data_type type = Some d -> has_eta d = false -> constructed type i xs subject -> nth_error branches i = Some case ->
    rule (Case type (length branches)) (subject :: branches) (case @@ xs)
| iota_record type d count subject branches case : (* A match on an [eta] type always reduces. *)
    data_type type = Some d -> has_eta d = true -> fields d = [count] -> nth_error branches 0 = Some case ->
    rule (Case type (length branches)) (subject :: branches) (case @@ projections count subject)
| iota_proj type d xs subject i x :
    data_type type = Some d -> length (fields d) = 1 -> constructed type 0 xs subject -> nth_error xs i = Some x ->
    rule (Projection i) [subject] x
| iota_fix ons pick bodies body before a type i xs :
    length bodies = length ons -> nth_error bodies pick = Some body ->
    nth_error ons pick = Some (length before) -> constructed type i xs a ->
    rule (Recursion ons pick) ((bodies ++ before) ++ [a]) (body @@ (members ons bodies ++ before) @ a).

Inductive contracts : term -> term -> Prop :=
| beta body a : contracts (Lam body @ a) (subst (push a Var) body)
| by_rule s args t : rule s args t -> contracts (s @@ args) t.

Inductive step : term -> term -> Prop :=
| at_root t u : contracts t u -> step t u
| in_body t u : step t u -> step (Lam t) (Lam u)
| in_function f g a : step f g -> step (f @ a) (g @ a)
| in_argument f a b : step a b -> step (f @ a) (f @ b).

Definition convertible : term -> term -> Prop := clos_refl_sym_trans term step.

End Conversion.
