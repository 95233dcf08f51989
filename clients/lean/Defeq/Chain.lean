module
public import Defeq.Service
public import Defeq.Translate

/-!
Each declaration is uploaded once. A question that needs new ones adds a link to a chain of environments.

The chain belongs to the process, not to Lean's environment, so that proofs which are elaborated in parallel share it.
An editor may then hand us a changed definition under an old name: the chain is used only up to the first link
that holds such a name.
-/

public section
open Lean

namespace Defeq

private structure Link where
  id : String
  /-- The modules that were imported when it was made. -/
  imports : Array ModuleData
  /-- Those of its constants that no import gave. -/
  constants : Array ConstantInfo
  /-- All that it and the links before it declare. -/
  declared : Std.HashMap Name Traits

private structure Chain where
  links : Array Link := #[]
  /-- Counts the changes to `links`. -/
  version : Nat := 0
  deriving Inhabited

private initialize chain : IO.Ref Chain ← IO.mkRef {}

/-- Set while a thread uploads. Only that thread changes `chain`. -/
private initialize uploading : IO.Ref Bool ← IO.mkRef false

/-- Polls, since a thread that waits for a mutex cannot be interrupted. -/
private def whileUploading (service : Service) (action : IO α) : IO α := do
  while ← uploading.swap true do
    if ← service.cancelled then throw (.userError "interrupted")
    IO.sleep 2
  try action finally uploading.set false

/--
Whether `env` gives none of the link's names another meaning. Lean makes a constant anew whenever anything before it
changes, so being the same object vouches for all that its translation looked at.
-/
private def Link.fits (link : Link) (env : Environment) : Bool :=
  (unsafe ptrEq link.imports env.header.moduleData) && link.constants.all fun old => (env.find? old.name).all fun new => unsafe ptrEq old new

private structure Created where
  id : String
  deriving FromJson

private def naming (key : String) (links : Array Link) (body : Body) : String :=
  Body.json (links.back?.toList.map (fun last => (key, (Json.str last.id).compress)) ++ body)

/-- The links that declare all that the problem needs, and its goal with a request for it. `anew` starts another chain. -/
private partial def prepare (service : Service) (problem : Problem) (normalizes anew : Bool) :
    MetaM (Except Fault (Array Link × Goal × Body)) := do
  let env := (← getEnv).setExporting false
  let before ← chain.get
  let links := if anew then #[] else before.links.takeWhile (·.fits env)
  let known := links.back?.elim ∅ (·.declared)
  -- Translating may wait for another thread's theorem, so it must not hold up that thread's uploads.
  let (goal, table) ← Translate.run (Translate.goal problem) (known := known.get?)
  let request := { table with decls := #[], declared := {} }.request #[("goal", goal)] normalizes
  if table.decls.isEmpty then return .ok (links, goal, request)
  let constants := table.decls.flatMap (·.names.toArray.filter (!env.isImportedConst ·)) |>.filterMap env.find?
  let declared := table.decls.foldl (fun known d => d.names.foldl (·.insert · d.traits) known) known
  let outcome ← whileUploading service do
    if (← chain.get).version != before.version then return none
    some <$> ExceptT.run do
      let created : Created ← .mk (service.post Created "/v1/environments" (naming "parent" links table.environment))
      let links := links.push { id := created.id, imports := env.header.moduleData, constants, declared }
      chain.set { links, version := before.version + 1 }
      return (links, goal, request)
  outcome.elim (prepare service problem normalizes anew) pure

/-- Has `send` post the problem's request. It is told the links, and which names they or the request declare. -/
private def posting (service : Service) (problem : Problem) (normalizes : Bool)
    (send : Array Link → Goal → Body → (Name → Bool) → ExceptT Fault IO α) : MetaM α := do
  let onChain (anew : Bool) : MetaM (Except Fault α) := do
    match ← prepare service problem normalizes anew with
    | .ok (links, goal, request) => (send links goal request fun name => links.back?.any (·.declared.contains name)).run
    | .error fault => return .error fault
  let lost (answer : Except Fault α) :=
    answer matches .error { code := "unknown_environment", .. } | .error { code := "too_large", .. }
  let mut answer ← onChain (anew := false)
  -- The service has forgotten the chain, or the chain has outgrown its cache.
  if lost answer then answer ← onChain (anew := true)
  -- Replicas that share no store may never hold the environment, but any can answer a request that needs none.
  if lost answer then
    let (goal, table) ← Translate.run (Translate.goal problem)
    answer ← (send #[] goal (table.request #[("goal", goal)] normalizes) table.declared.contains).run
  match answer with
  | .ok reply => return reply
  | .error fault => throwError fault.message

structure Reply where
  result : Result
  caveats : List Caveat

/--
The service's result for one problem.
`hidden` lists definitions to treat as axioms, and `options` are further options of the request.
`limitsFor` may set other limits, once the goal's caveats are known.
-/
def ask (service : Service) (problem : Problem) (limits : Json) (hidden : List Name := [])
    (options : List (String × Json) := []) (limitsFor : List Caveat → Json := fun _ => limits) : MetaM Reply :=
  posting service problem (normalizes := false) fun links goal request declared => do
    let hidden := (hidden.filter declared).map toString
    let options := Json.mkObj (("explain", Json.bool true) :: options ++ if hidden.isEmpty then [] else [("opaque", toJson hidden)])
    let body := naming "environment" links (request ++ [("options", options.compress), ("limits", (limitsFor goal.caveats).compress)])
    let { results } ← ExceptT.mk (service.post Results "/v1/convert" body)
    let #[result] := results | throwThe IO.Error (.userError s!"the defeq service answered one goal with {results.size} results")
    if let some fault := result.error then throw fault
    return { result, caveats := goal.caveats }

/-- A term of the service, whose `ref`s point into `terms`. -/
structure NormalForm where
  term : Json
  terms : Array Json

/-- The normal form of the problem's left side. `none` if a limit is spent. -/
def normalize (service : Service) (problem : Problem) (limits : Json) : MetaM (Option NormalForm) :=
  posting service problem (normalizes := true) fun links _ request _ => do
    let answer ← ExceptT.mk (service.post Json "/v1/normalize" (naming "environment" links (request ++ [("limits", limits.compress)])))
    let terms := (answer.getObjValAs? (Array Json) "terms").toOption.getD #[]
    return ((answer.getObjValD "results").getArrVal? 0 >>= (·.getObjVal? "term")).toOption.map ({ term := ·, terms })
