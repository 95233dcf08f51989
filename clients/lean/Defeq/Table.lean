module
public import Lean.Data.Json
public import Lean.Level
public import Defeq.Caveat

/-! The service's terms and declarations, hash-consed, and their JSON. -/

public section
open Lean

namespace Defeq

/-- A position in `Table.nodes`. -/
abbrev Ref := Nat

inductive Node
  | var (index : Nat)
  | const (name : Name) (levels : List Level)
  | app (parts : Array Ref)
  | lam (name : Option String) (body : Ref)
  | let (name : Option String) (value body : Ref)
  | pi (name : Option String) (domain codomain : Ref)
  | sort (level : Level)
  | match (subject : Ref) (type : Name) (cases : Array Ref) (motive : Ref)
  | fix (members : Array (Nat × Ref)) (pick : Nat)
  | proj (index : Nat) (subject : Ref)
  | nat (value : Nat)
  | erased
  | when (left right result motive : Ref)
  deriving BEq, Hashable, Inhabited

inductive DeclKind
  | axiom (native : Option String := none)
  | def (value : Ref) (native : Option String := none)
  | data (params : Nat) (ctors : List (Name × Nat)) (eta : Bool)
  deriving Inhabited

structure Decl where
  name : Name
  levels : List Name
  kind : DeclKind
  traits : Traits := {}
  deriving Inhabited

def Decl.roots (d : Decl) : Array Ref := if let .def value _ := d.kind then #[value] else #[]

/-- A data type declares its constructors too. -/
def Decl.names (d : Decl) : List Name := d.name :: if let .data _ ctors _ := d.kind then ctors.map (·.1) else []

structure Goal where
  /-- Outermost first: a name, and the value of a local definition. -/
  context : Array (Option String × Option Ref)
  lhs : Ref
  rhs : Ref
  caveats : List Caveat := []
  deriving BEq, Hashable

def Goal.roots (g : Goal) : Array Ref := g.context.filterMap (·.2) ++ #[g.lhs, g.rhs]

structure Table where
  /-- Children come before their parents. -/
  nodes : Array Node := #[]
  ids : Std.HashMap Node Ref := {}
  /-- In dependency order. -/
  decls : Array Decl := #[]
  /-- The position in `decls` of each name; a constructor has that of its type. -/
  declared : Std.HashMap Name Nat := {}

def Table.intern (t : Table) (n : Node) : Ref × Table :=
  match t.ids[n]? with
  | some id => (id, t)
  | none => let id := t.nodes.size; (id, { t with nodes := t.nodes.push n, ids := t.ids.insert n id })

def Table.declare (t : Table) (d : Decl) : Table :=
  let index := t.decls.size
  { t with decls := t.decls.push d, declared := d.names.foldl (·.insert · index) t.declared }

def Node.children : Node → Array Ref
  | .app parts => parts
  | .lam _ a | .proj _ a => #[a]
  | .let _ a b | .pi _ a b => #[a, b]
  | .match subject _ cases motive => #[subject, motive] ++ cases
  | .fix members _ => members.map (·.2)
  | .when a b c d => #[a, b, c, d]
  | _ => #[]

def Node.mentions : Node → Option Name
  | .const name _ | .match _ name _ _ => name
  | .nat _ => ``Nat
  | _ => none

/--
How often each node is used by `roots` and the declarations that they reach; and those declarations.
One backward pass is enough, since a definition's value comes before every mention of its name.
-/
def Table.reach (t : Table) (roots : Array Ref) : Array Nat × Array Decl := Id.run do
  let use (uses : Array Nat) (refs : Array Ref) := refs.foldl (·.modify · (· + 1)) uses
  let mut uses := use (.replicate t.nodes.size 0) roots
  let mut reached := Array.replicate t.decls.size false
  for back in 0...t.nodes.size do
    let id := t.nodes.size - 1 - back
    if uses[id]! == 0 then continue
    uses := use uses t.nodes[id]!.children
    let some i := t.nodes[id]!.mentions.bind t.declared.get? | continue
    unless reached[i]! do
      reached := reached.set! i true
      uses := use uses t.decls[i]!.roots
  -- A native operation names these types, even if it has no body that does.
  if (t.decls.zip reached).any fun (d, keep) => keep && d.kind matches .axiom (some _) then
    reached := ([``Nat, ``Bool].filterMap t.declared.get?).foldl (·.set! · true) reached
  return (uses, (t.decls.zip reached).filterMap fun (d, keep) => if keep then some d else none)

/-! JSON is written as text, so that the tag of a term comes first. -/

private def str (s : String) := (Json.str s).compress
private def ident (n : Name) := str n.toString
private def list (xs : List String) (gap := "") := s!"[{gap}{("," ++ gap).intercalate xs}{gap}]"
private def obj (fields : List (String × String)) :=
  "{" ++ ",".intercalate (fields.map fun (k, v) => s!"\"{k}\":{v}") ++ "}"
private def only (present : Bool) (key value : String) := if present then [(key, value)] else []
private def named (name : Option String) := name.toList.map ("name", str ·)

private def level (l : Level) : String :=
  match l.toNat, l with
  | some n, _ => toString n
  | _, .succ a => obj [("succ", level a)]
  | _, .max a b => obj [("max", list [level a, level b])]
  | _, .imax a b => obj [("imax", list [level a, level b])]
  | _, .param name => ident name
  | _, _ => panic! "level metavariable"

private def Node.json (term : Ref → String) : Node → String
  | .var i => obj [("var", toString i)]
  | .const name ls => obj <| ("const", ident name) :: only (!ls.isEmpty) "levels" (list (ls.map level))
  | .app parts => obj [("app", list (parts.toList.map term))]
  | .lam name body => obj <| ("lam", term body) :: named name
  | .let name value body => obj <| [("let", term value), ("in", term body)] ++ named name
  | .pi name a b => obj <| [("pi", term a), ("to", term b)] ++ named name
  | .sort l => obj [("sort", level l)]
  | .match subject type cases motive =>
    obj [("match", term subject), ("type", ident type), ("cases", list (cases.toList.map term)), ("motive", term motive)]
  | .fix members pick =>
    let members := members.toList.map fun (on, body) => obj [("on", toString on), ("body", term body)]
    obj <| ("fix", list members) :: only (pick > 0) "pick" (toString pick)
  | .proj i subject => obj [("proj", toString i), ("of", term subject)]
  | .nat n => obj [("nat", str (toString n)), ("type", ident ``Nat)]
  | .erased => obj [("erased", "true")]
  | .when a b result motive => obj [("when", list [term a, term b]), ("then", term result), ("motive", term motive)]

private def Decl.json (term : Ref → String) (d : Decl) : String :=
  let head tag := (tag, ident d.name) :: only (!d.levels.isEmpty) "levels" (list (d.levels.map ident))
  let native (op : Option String) := op.toList.map fun op =>
    let bools := if op == "beq" || op == "ble" then [("false", ident ``false), ("true", ident ``true)] else []
    ("native", obj ([("op", str op), ("type", ident ``Nat)] ++ bools))
  match d.kind with
  | .axiom op => obj <| head "axiom" ++ native op
  | .def value op => obj <| head "def" ++ [("value", term value)] ++ native op
  | .data params ctors eta =>
    let ctors := ctors.map fun (name, fields) => obj [("name", ident name), ("fields", toString fields)]
    obj <| head "data" ++ only (params > 0) "params" (toString params) ++ [("ctors", list ctors)] ++ only eta "eta" "true"

/--
The `terms` table for nodes with these counts of uses, and the text that stands for each node.
A node used once is written in place, up to a nesting of 24.
-/
private def Table.write (t : Table) (uses : Array Nat) : String × (Ref → String) := Id.run do
  let mut written : Array (String × Nat) := .replicate t.nodes.size ("", 0)
  let mut terms : Array String := #[]
  for node in t.nodes, id in 0...t.nodes.size do
    if uses[id]! == 0 then continue
    let text := node.json (written[·]!.1)
    let nesting := 1 + node.children.foldl (max · written[·]!.2) 0
    if node matches .var _ | .erased || (uses[id]! == 1 && nesting < 24) then
      written := written.set! id (text, nesting)
    else
      written := written.set! id (obj [("ref", toString terms.size)], 0)
      terms := terms.push text
  return (list terms.toList "\n", (written[·]!.1))

/-- The members of a JSON object, each with its value as text. -/
abbrev Body := List (String × String)

def Body.json (body : Body) : String := obj body

/-- A body for `POST /v1/environments` with all the table's declarations. -/
def Table.environment (t : Table) : Body :=
  let (terms, term) := t.write (t.reach (t.decls.flatMap Decl.roots)).1
  [("declarations", list (t.decls.toList.map (·.json term)) "\n"), ("terms", terms)]

/-- A body for `POST /v1/convert` with these goals, and those of the table's declarations that they need.
With `normalizes` it is for `POST /v1/normalize`, and has their left sides. -/
def Table.request (t : Table) (goals : Array (String × Goal)) (normalizes := false) : Body :=
  let (uses, decls) := t.reach (goals.flatMap (·.2.roots))
  let (terms, term) := t.write uses
  let goals := goals.toList.map fun (id, g) =>
    let context := g.context.toList.map fun (name, value) => obj (named name ++ value.toList.map ("value", term ·))
    let sides := if normalizes then [("term", term g.lhs)] else [("lhs", term g.lhs), ("rhs", term g.rhs)]
    obj ([("id", str id), ("context", list context)] ++ sides)
  [("declarations", list (decls.toList.map (·.json term)) "\n"), ("terms", terms), ("goals", list goals "\n")]
