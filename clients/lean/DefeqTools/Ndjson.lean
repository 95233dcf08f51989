import Lean

/-! Writes constants, with all that they depend on, in format 3.1 of lean4export. `defeq lean` reads that. -/

open Lean

namespace Defeq.Ndjson

structure State where
  names : Std.HashMap Name Nat := {(.anonymous, 0)}
  levels : Std.HashMap Level Nat := {(.zero, 0)}
  exprs : Std.HashMap Expr Nat := {}
  written : NameHashSet := {}

abbrev M := ReaderT (Environment × IO.FS.Handle) (StateRefT State IO)

def line (text : String) : M Unit := do (← read).2.putStrLn text

def quoted (text : String) : String := (Json.str text).compress

partial def name (n : Name) : M Nat := do
  if let some i := (← get).names[n]? then return i
  let pre ← name n.getPrefix
  let i := (← get).names.size
  match n with
  | .str _ s => line s!"\{\"in\":{i},\"str\":\{\"pre\":{pre},\"str\":{quoted s}}}"
  | .num _ k => line s!"\{\"in\":{i},\"num\":\{\"i\":{k},\"pre\":{pre}}}"
  | .anonymous => pure ()
  modifyGet fun s => (i, { s with names := s.names.insert n i })

partial def level (l : Level) : M Nat := do
  if let some i := (← get).levels[l]? then return i
  let member ← match l with
    | .succ a => pure s!"\"succ\":{← level a}"
    | .max a b => pure s!"\"max\":[{← level a},{← level b}]"
    | .imax a b => pure s!"\"imax\":[{← level a},{← level b}]"
    | .param n => pure s!"\"param\":{← name n}"
    | _ => throw (.userError "a level has a metavariable")
  let i := (← get).levels.size
  line s!"\{\"il\":{i},{member}}"
  modifyGet fun s => (i, { s with levels := s.levels.insert l i })

def binderInfo : BinderInfo → String
  | .default => "default" | .implicit => "implicit" | .strictImplicit => "strictImplicit" | .instImplicit => "instImplicit"

def names (ns : List Name) : M Json := toJson <$> ns.mapM name

mutual

partial def expr (e : Expr) : M Nat := do
  if let .mdata _ inner := e then return ← expr inner
  if let some i := (← get).exprs[e]? then return i
  let binder (n : Name) (type body : Expr) (info : BinderInfo) : M String := do
    return s!"\{\"binderInfo\":\"{binderInfo info}\",\"body\":{← expr body},\"name\":{← name n},\"type\":{← expr type}}"
  let (key, value) ← match e with
    | .bvar i => pure ("bvar", toString i)
    | .sort l => pure ("sort", toString (← level l))
    | .const n ls => pure ("const", s!"\{\"name\":{← name n},\"us\":{(toJson (← ls.mapM level)).compress}}")
    | .app f a => pure ("app", s!"\{\"arg\":{← expr a},\"fn\":{← expr f}}")
    | .lam n type body info => pure ("lam", ← binder n type body info)
    | .forallE n type body info => pure ("forallE", ← binder n type body info)
    | .letE n type value body nondep =>
      pure ("letE", s!"\{\"body\":{← expr body},\"name\":{← name n},\"nondep\":{nondep},\"type\":{← expr type},\"value\":{← expr value}}")
    | .proj n i s => pure ("proj", s!"\{\"idx\":{i},\"struct\":{← expr s},\"typeName\":{← name n}}")
    | .lit (.natVal n) => constant ``Nat *> pure ("natVal", s!"\"{n}\"")
    | .lit (.strVal s) => [``Char.ofNat, ``String.ofList].forM constant *> pure ("strVal", quoted s)
    | _ => throw (.userError "a term has a free variable or a metavariable")
  -- What a literal depends on may have had the same literal.
  if let some i := (← get).exprs[e]? then return i
  let i := (← get).exprs.size
  line (if key < "ie" then s!"\{\"{key}\":{value},\"ie\":{i}}" else s!"\{\"ie\":{i},\"{key}\":{value}}")
  modifyGet fun s => (i, { s with exprs := s.exprs.insert e i })

partial def fields (c : ConstantVal) (more : List (String × Json)) : M Json := do
  return .mkObj ([("name", toJson (← name c.name)), ("levelParams", ← names c.levelParams), ("type", toJson (← expr c.type))] ++ more)

partial def inductives (all : List Name) : M Json := do
  let env := (← read).1
  let types := all.filterMap fun n => (env.find? n).map (·.inductiveVal!)
  let ctors := (types.flatMap (·.ctors)).filterMap fun n => match env.find? n with | some (.ctorInfo c) => some c | _ => none
  let recNames := all.map mkRecName ++ (List.range' 1 (types.head?.elim 0 (·.numNested))).map (mkRecName all.head!).appendIndexAfter
  let recs := recNames.filterMap fun n => match env.find? n with | some (.recInfo r) => some r | _ => none
  for n in all ++ ctors.map (·.name) ++ recNames do modify fun s => { s with written := s.written.insert n }
  for e in types.map (·.type) ++ ctors.map (·.type) ++ recs.flatMap fun r => r.type :: r.rules.map (·.rhs) do
    e.getUsedConstants.forM constant
  let types ← types.mapM fun t => do
    fields t.toConstantVal [("numParams", toJson t.numParams), ("numIndices", toJson t.numIndices), ("all", ← names t.all),
      ("ctors", ← names t.ctors), ("numNested", toJson t.numNested), ("isRec", toJson t.isRec),
      ("isUnsafe", toJson t.isUnsafe), ("isReflexive", toJson t.isReflexive)]
  let ctors ← ctors.mapM fun c => do
    fields c.toConstantVal [("induct", toJson (← name c.induct)), ("cidx", toJson c.cidx), ("numParams", toJson c.numParams),
      ("numFields", toJson c.numFields), ("isUnsafe", toJson c.isUnsafe)]
  let recs ← recs.mapM fun r => do
    let rules ← r.rules.mapM fun rule => do
      return Json.mkObj [("ctor", toJson (← name rule.ctor)), ("nfields", toJson rule.nfields), ("rhs", toJson (← expr rule.rhs))]
    fields r.toConstantVal [("all", ← names r.all), ("numParams", toJson r.numParams), ("numIndices", toJson r.numIndices),
      ("numMotives", toJson r.numMotives), ("numMinors", toJson r.numMinors), ("rules", toJson rules), ("k", toJson r.k),
      ("isUnsafe", toJson r.isUnsafe)]
  return .mkObj [("types", toJson types), ("ctors", toJson ctors), ("recs", toJson recs)]

partial def constant (n : Name) : M Unit := do
  if (← get).written.contains n then return
  let some info := (← read).1.find? n | throw (.userError s!"there is no constant {n}")
  let declare (key : String) (body : Json) := line (Json.mkObj [(key, body)]).compress
  let simple (key : String) (more : M (List (String × Json))) : M Unit := do
    modify fun s => { s with written := s.written.insert n }
    for e in info.type :: (info.value? (allowOpaque := true)).toList do e.getUsedConstants.forM constant
    declare key (← fields info.toConstantVal (← more))
  let valued (value : Expr) (all : List Name) : M (List (String × Json)) :=
    return [("value", toJson (← expr value)), ("all", ← names all)]
  match info with
  | .axiomInfo a => simple "axiom" (pure [("isUnsafe", toJson a.isUnsafe)])
  | .thmInfo t => simple "thm" (valued t.value t.all)
  | .opaqueInfo o => simple "opaque" (return ("isUnsafe", toJson o.isUnsafe) :: (← valued o.value o.all))
  | .defnInfo d =>
    let hints : Json := match d.hints with
      | .opaque => "opaque" | .abbrev => "abbrev" | .regular h => .mkObj [("regular", toJson h.toNat)]
    let safety : Json := match d.safety with | .safe => "safe" | .unsafe => "unsafe" | .partial => "partial"
    simple "def" (return [("hints", hints), ("safety", safety)] ++ (← valued d.value d.all))
  | .quotInfo _ =>
    -- The four come together, and after `Eq`.
    let parts := [(``Quot, "type"), (``Quot.mk, "ctor"), (``Quot.lift, "lift"), (``Quot.ind, "ind")]
    constant ``Eq
    for (part, kind) in parts do
      modify fun s => { s with written := s.written.insert part }
      declare "quot" (← fields ((← read).1.find? part).get!.toConstantVal [("kind", .str kind)])
  | .inductInfo t => declare "inductive" (← inductives t.all)
  | .ctorInfo c => constant c.induct
  | .recInfo r => constant r.all.head!

end

/-- The constants of a module that are neither unsafe nor partial, and those of its imports if it is to be `whole`. -/
def write (module : Name) (out : System.FilePath) (whole : Bool) : IO Unit := do
  initSearchPath (← findSysroot)
  let env ← importModules #[{ module }] {}
  let modules := env.header.moduleData.toList
  let roots := (if whole then modules else modules.getLast?.toList).flatMap fun data =>
    data.constants.toList.filterMap fun c => if c.isUnsafe || c.isPartial then none else some c.name
  let header := Json.mkObj [
    ("exporter", .mkObj [("name", "defeq"), ("version", "3.1.0")]),
    ("format", .mkObj [("version", "3.1.0")]),
    ("lean", .mkObj [("githash", githash), ("version", versionString)])]
  let handle ← IO.FS.Handle.mk out .write
  let action : M Unit := do
    line (Json.mkObj [("meta", header)]).compress
    roots.forM constant
  (action.run (env, handle)).run' {}
  handle.flush

end Defeq.Ndjson
