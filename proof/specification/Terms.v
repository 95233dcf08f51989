(** The terms of docs/terms.md, as a lambda calculus with symbols. A form such as [match] is a symbol applied to its
    parts, in the order in which certificates number them. *)
From Defeq Require Export Levels.

Inductive symbol :=
| Const (c : name) (levels : list level) (* a definition, an axiom or a data type *)
| Constructor (type : name) (index : nat) (levels : list level)
| Numeral (type : name) (n : N)
| Sort (l : level)
| StrictProp
| Product
| Case (type : name) (branches : nat) (* The branches are the cases, and then the motive if there is one. *)
| Projection (index : nat)
| Recursion (ons : list nat) (pick : nat).

Inductive term := Var (index : nat) | Lam (body : term) | App (f a : term) | Sym (s : symbol).
Coercion Sym : symbol >-> term.

Definition apply (f : term) (args : list term) : term := fold_left App args f.
Infix "@" := App (at level 50, left associativity).
Infix "@@" := apply (at level 50, left associativity).

Definition LetIn value body := Lam body @ value.
Definition Pi domain codomain := Product @ domain @ Lam codomain.
Definition Match subject type branches := Case type (length branches) @@ (subject :: branches).
Definition Proj index subject := Projection index @ subject.
Definition Fix ons bodies pick := Recursion ons pick @@ map (Nat.iter (length ons) Lam) bodies.

(** ** Substitution, with de Bruijn indices *)

Definition push {A} (a : A) (rest : nat -> A) (i : nat) : A := match i with 0 => a | S i => rest i end.

Fixpoint rename (r : nat -> nat) (t : term) : term :=
  match t with
  | Var i => Var (r i)
  | Lam b => Lam (rename (push 0 (fun i => S (r i))) b)
  | f @ a => rename r f @ rename r a
  | Sym _ => t
  end.

Definition under_binder (s : nat -> term) : nat -> term := push (Var 0) (fun i => rename S (s i)).

Fixpoint subst (s : nat -> term) (t : term) : term :=
  match t with Var i => s i | Lam b => Lam (subst (under_binder s) b) | f @ a => subst s f @ subst s a | Sym _ => t end.

(** Every free variable of [t] is less than [k]. *)
Fixpoint below (k : nat) (t : term) : Prop :=
  match t with Var i => i < k | Lam b => below (S k) b | f @ a => below k f /\ below k a | Sym _ => True end.

Fixpoint at_levels (given : list (name * level)) (t : term) : term :=
  match t with
  | Const c ls => Const c (map (instance given) ls)
  | Constructor type i ls => Constructor type i (map (instance given) ls)
  | Sort l => Sort (instance given l)
  | Lam b => Lam (at_levels given b)
  | f @ a => at_levels given f @ at_levels given a
  | _ => t
  end.

(** What the variables of a goal stand for. Its context is listed from the last entry back. A local definition is its
    value, and any other entry is a free variable of its own. *)
Fixpoint bindings (context : list (option term)) : nat -> term :=
  match context with
  | [] => Var
  | Some value :: outer => push (subst (bindings outer) value) (bindings outer)
  | None :: outer => push (Var (length outer)) (bindings outer)
  end.
