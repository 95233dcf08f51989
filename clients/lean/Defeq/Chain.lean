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
  constants : Array ConstantInfo
  id : String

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
  link.constants.all fun old => (env.find? old.name).all fun new => unsafe ptrEq old new

private structure Created where
  id : String
  deriving FromJson

private def naming (key : String) (links : Array Link) (body : Body) : String :=
  Body.json (links.back?.toList.map (fun last => (key, (Json.str last.id).compress)) ++ body)

/-- The links that declare all that the problem needs, and a request for it. `anew` starts another chain. -/
private partial def prepare (service : Service) (problem : Problem) (anew : Bool) :
    MetaM (Except Fault (Array Link × Body)) := do
  let env ← getEnv
  let before ← chain.get
  let links := if anew then #[] else before.links.takeWhile (·.fits env)
  let known := links.foldl (fun known link => known.insertMany (link.constants.map (·.name))) (∅ : Std.HashSet Name)
  -- Translating may wait for another thread's theorem, so it must not hold up that thread's uploads.
  let (goal, table) ← Translate.run (Translate.goal problem) (known := known.contains)
  let request := { table with decls := #[], declared := {} }.request #[("goal", goal)]
  if table.decls.isEmpty then return .ok (links, request)
  let constants := table.decls.flatMap (·.names.toArray.filterMap env.find?)
  let outcome ← whileUploading service do
    if (← chain.get).version != before.version then return none
    some <$> ExceptT.run do
      let created : Created ← .mk (service.post Created "/v1/environments" (naming "parent" links table.environment))
      let links := links.push { constants, id := created.id }
      chain.set { links, version := before.version + 1 }
      return (links, request)
  outcome.elim (prepare service problem anew) pure

structure Reply where
  result : Result
  /-- Whether the service had this constant to hand. -/
  declared : Name → Bool

/-- The service's result for one problem. `hidden` lists definitions to treat as axioms. -/
def ask (service : Service) (problem : Problem) (limits : Json) (hidden : List Name := []) : MetaM Reply := do
  let convert (links : Array Link) (request : Body) (declared : Name → Bool) : ExceptT Fault IO Reply := do
    let hidden := (hidden.filter declared).map toString
    let options := Json.mkObj (("explain", true) :: if hidden.isEmpty then [] else [("opaque", toJson hidden)])
    let body := naming "environment" links (request ++ [("options", options.compress), ("limits", limits.compress)])
    let { results } ← ExceptT.mk (service.post Results "/v1/convert" body)
    let #[result] := results | throwThe IO.Error (.userError s!"the defeq service answered one goal with {results.size} results")
    if let some fault := result.error then throw fault
    return { result, declared }
  let onChain (anew : Bool) : MetaM (Except Fault Reply) := do
    match ← prepare service problem anew with
    | .ok (links, request) => (convert links request fun name => links.any (·.constants.any (·.name == name))).run
    | .error fault => return .error fault
  let lost (answer : Except Fault Reply) :=
    answer matches .error { code := "unknown_environment", .. } | .error { code := "too_large", .. }
  let mut answer ← onChain (anew := false)
  -- The service has forgotten the chain, or the chain has outgrown its cache.
  if lost answer then answer ← onChain (anew := true)
  -- Replicas that share no store may never hold the environment, but any can answer a request that needs none.
  if lost answer then
    let (goal, table) ← Translate.run (Translate.goal problem)
    answer ← (convert #[] (table.request #[("goal", goal)]) table.declared.contains).run
  match answer with
  | .ok reply => return reply
  | .error fault => throwError fault.message
