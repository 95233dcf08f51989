(** The wider yes: more rules, for function eta, record eta, open levels and cumulativity.

    These rules are not closed under transitivity, because without types that would relate all terms. For a record [C]
    of one field, [fun x => C (proj 0 x)] is the identity; applied to a pair, it shows that [proj 1 (C a)] is any [b].
    So, as in docs/terms.md, a yes means that the rules derive the equation. A derivation only evaluates the goal and
    takes it apart, and never invents a term. *)
From Defeq Require Export Conversion.

Class options := { function_eta : bool; constraints : list constraint }.

(** [Codomains] relates two functions whose bodies are related by [Le]. *)
Inductive comparison := Eq | Le | Codomains.
Definition opened (r : comparison) := match r with Codomains => Le | _ => Eq end.

Section Extensions.
Context {E : environment} {Opt : options}.

(** Reduction, where a [fix] may look at the value of its argument and still pass the argument on as it stands. *)
Inductive evaluates : term -> term -> Prop :=
| evaluates_refl t : evaluates t t
| evaluates_trans t u v : evaluates t u -> evaluates u v -> evaluates t v
| evaluates_root t u : contracts t u -> evaluates t u
| evaluates_app f g a b : evaluates f g -> evaluates a b -> evaluates (f @ a) (g @ b)
| evaluates_fix ons pick args a value f :
    evaluates a value -> rule (Recursion ons pick) (args ++ [value]) (f @ value) ->
    evaluates (Recursion ons pick @@ args @ a) (f @ a).

Inductive is_function : term -> Prop :=
| is_lambda body : is_function (Lam body)
| lacks_arguments type d i count levels args :
    data_type type = Some d -> nth_error (fields d) i = Some count -> length args < params d + count ->
    is_function (Constructor type i levels @@ args).

Definition stuck (t : term) : Prop :=
  forall u, convertible t u -> ~ is_function u /\ forall type i xs, ~ constructed type i xs u.

Inductive may_open : term -> term -> Prop :=
| two_lambdas b c : may_open (Lam b) (Lam c)
| by_eta t u : function_eta = true -> is_function t \/ is_function u -> may_open t u.

Inductive same_up_to_levels : symbol -> symbol -> Prop :=
| same_const c ls ms : Forall2 (equal_levels constraints) ls ms -> same_up_to_levels (Const c ls) (Const c ms)
| same_constructor type i ls ms :
    Forall2 (equal_levels constraints) ls ms -> same_up_to_levels (Constructor type i ls) (Constructor type i ms)
| same_sort l m : equal_levels constraints l m -> same_up_to_levels (Sort l) (Sort m).

Inductive derivable : comparison -> term -> term -> Prop :=
| by_sameness r t : derivable r t t
| by_symmetry r t u : derivable Eq u t -> derivable r t u
| by_evaluation r t t' u u' : evaluates t t' -> evaluates u u' -> derivable r t' u' -> derivable r t u
| by_parts r f g a b : derivable Eq f g -> derivable Eq a b -> derivable r (f @ a) (g @ b)
| by_opening r t u x :
    may_open t u -> below x t -> below x u -> derivable (opened r) (t @ Var x) (u @ Var x) -> derivable r t u
| by_record_eta r type d xs t u :
    data_type type = Some d -> has_eta d = true -> constructed type 0 xs t -> stuck u ->
    (forall i x, nth_error xs i = Some x -> derivable Eq x (Proj i u)) -> derivable r t u
| by_levels r s s' : same_up_to_levels s s' -> derivable r s s'
| by_smaller_sort l m : at_most constraints l m -> derivable Le (Sort l) (Sort m)
| by_smaller_product a b f g :
    derivable Eq a b -> derivable Codomains f g -> derivable Le (Product @ a @ f) (Product @ b @ g).

End Extensions.
