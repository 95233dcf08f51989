import Defeq.Service
import DefeqTools.Export

/-! The audit: the conversions met in checking some modules, put to both the kernel and the service. -/

open Lean System

namespace Defeq.Audit

structure Settings where
  prefixes : List Name := []
  /-- The size of a sample of the theorems; 0 for every theorem and definition. -/
  theorems : Nat := 0
  seed : Nat := 1
  /-- Declarations in one request. -/
  batch : Nat := 100
  /-- The service's steps on one goal. -/
  fuel : Nat := 20000000
  /-- Whether the goals are asked in the environment that a `module` sees. -/
  asModule : Bool := false
  save : Option FilePath := none
  load : Option FilePath := none

/-- A goal, as the kernel saw it. -/
structure Entry where
  id : String
  kind : String
  /-- `none` if the kernel gave up. -/
  convertible : Option Bool
  kernelMs : Float
  /-- The two sides are one term once proofs are erased. -/
  trivial : Bool
  caveats : Option (List Caveat)
  deriving ToJson, FromJson

structure Summary where
  theorems : Nat
  definitions : Nat
  /-- In the order of the request's goals. -/
  entries : Array Entry
  unsupported : Array String
  /-- The number of problems that a `module` cannot state. -/
  hidden : Option Nat
  deriving ToJson, FromJson

/-- A request that carries its own declarations, so that it can be saved and asked again. -/
structure Batch where
  request : String
  summary : Summary

def deadlineMs : Nat := 600000

/-- Where the problems are found, and where they are asked. -/
structure Environments where
  source : Environment
  asked : Environment

/--
The problems in one declaration, with a near miss of one of them, since checking meets no false ones; and the number of
those left out because a `module` cannot state them.
-/
def problemsOf (envs : Environments) (settings : Settings) (info : ConstantInfo) : IO (Array (String × String × Problem) × Nat) := do
  let all := (← Harvest.problems envs.source info).mapIdx fun i (kind, problem) => (s!"{info.name}#{i}", kind, problem)
  let found ← if settings.asModule then all.filterM (Harvest.isWellTyped envs.asked ·.2.2 Library.second) else pure all
  let seed := settings.seed.toUInt64
  let some (id, _, problem) := found[(mixHash seed info.name.hash).toNat % found.size]? | return (found, all.size)
  let mutants ← Harvest.mutants envs.asked problem seed (tries := 1) (Library.second / 10)
  return (found ++ mutants.map (id ++ "'", "mutant", ·), all.size - found.size)

def harvest (envs : Environments) (settings : Settings) (constants : Array ConstantInfo) : IO Batch := do
  let env := envs.asked
  let ((goals, entries, unsupported, hidden), table) ← translate env (keepNames := false) do
    let mut seen : Std.HashSet Problem := {}
    let mut (goals, entries, unsupported, hidden) := (#[], #[], #[], 0)
    for info in constants do
      let (problems, leftOut) ← problemsOf envs settings info
      hidden := hidden + leftOut
      for (id, kind, problem) in problems do
        if seen.contains problem then continue
        seen := seen.insert problem
        -- The kernel is known to finish only on what it met in checking, in the environment of that check.
        let budget := if kind == "statement" || kind == "mutant" || settings.asModule then Library.second / 10 else 20 * Library.second
        let answer ← problem.open.ask env budget
        try
          let goal ← Translate.goal problem
          goals := goals.push (id, goal)
          entries := entries.push
            { id, kind, convertible := answer.result.toOption, kernelMs := answer.nanos.toFloat / 1e6,
              trivial := goal.lhs == goal.rhs, caveats := goal.caveats }
        catch e => unsupported := unsupported.push s!"{id}: {← e.toMessageData.toString}"
    return (goals, entries, unsupported, hidden)
  let theorems := constants.countP (· matches .thmInfo _)
  return ⟨(table.request goals).json, { theorems, definitions := constants.size - theorems, entries, unsupported, hidden := some hidden }⟩

def summaryPath (request : FilePath) : FilePath := request.withExtension "kernel"

/-- The summary is written last, so a batch that has one is whole. -/
def Batch.save (batch : Batch) (path : FilePath) : IO Unit := do
  IO.FS.writeFile path batch.request
  IO.FS.writeFile (path.withExtension "part") (toJson batch.summary).compress
  IO.FS.rename (path.withExtension "part") (summaryPath path)

def Batch.load (path : FilePath) : IO Batch := do
  match Json.parse (← IO.FS.readFile (summaryPath path)) >>= fromJson? with
  | .ok summary => return { request := ← IO.FS.readFile path, summary }
  | .error why => throw (.userError s!"{summaryPath path} is not from an audit: {why}")

structure Report where
  theorems : Nat := 0
  definitions : Nat := 0
  goals : Nat := 0
  nearMisses : Nat := 0
  hidden : Nat := 0
  trivial : Nat := 0
  /-- The verdicts that the client would have the kernel confirm, or else pass on with a warning. -/
  doubtful : Nat := 0
  /-- The disagreements that the client would pass on without one. -/
  unwarned : Array String := #[]
  agreedYes : Nat := 0
  agreedNo : Nat := 0
  kernelGaveUp : Array String := #[]
  onlyService : Array String := #[]
  onlyKernel : Array String := #[]
  unknown : Array String := #[]
  unsupported : Array String := #[]
  slowestInKernel : Array (Entry × Result) := #[]
  slowestInService : Array (Entry × Result) := #[]

/-- Keeps the ten slowest, slowest first. -/
def rank (ms : α → Float) (slowest : Array α) (x : α) : Array α :=
  if slowest[9]?.any (ms x ≤ ms ·) then slowest else ((slowest.push x).qsort (ms · > ms ·)).take 10

def Report.add (r : Report) (entry : Entry) (result : Result) : Report :=
  let warning := result.convertible?.bind (reasonsAgainst · (entry.caveats.getD []))
  let disagree := entry.convertible.any fun kernel => result.convertible? == some (!kernel)
  let r := { r with
    nearMisses := r.nearMisses + (entry.kind == "mutant").toNat
    doubtful := r.doubtful + warning.isSome.toNat
    unwarned := if disagree && warning.isNone then r.unwarned.push entry.id else r.unwarned
    trivial := r.trivial + entry.trivial.toNat
    slowestInKernel := rank (·.1.kernelMs) r.slowestInKernel (entry, result)
    slowestInService := rank (·.2.ms) r.slowestInService (entry, result) }
  let line (details : List (Option String)) := ": ".intercalate (s!"{entry.id} ({entry.kind})" :: details.reduceOption)
  match entry.convertible, result.convertible? with
  | some true, some true => { r with agreedYes := r.agreedYes + 1 }
  | some false, some false => { r with agreedNo := r.agreedNo + 1 }
  | some false, some true => { r with onlyService := r.onlyService.push (line [warning]) }
  | some true, some false => { r with onlyKernel := r.onlyKernel.push (line [result.witness.map (·.text), warning]) }
  | none, some _ => { r with kernelGaveUp := r.kernelGaveUp.push (line [result.verdict]) }
  | kernel, none =>
    let kernel := kernel.elim "the kernel gave up too" fun yes => if yes then "the kernel says yes" else "the kernel says no"
    { r with unknown := r.unknown.push (line [result.reason, result.error.map (·.detail), kernel]) }

def convert (service : Service) (settings : Settings) (request : String) (options : Json) (goals : Nat) : IO (Array Result) := do
  if goals == 0 then return #[]
  let limits := json% { goalFuel: $(settings.fuel), deadlineMs: $(deadlineMs) }
  let request := s!"\{\"limits\":{limits.compress},\"options\":{options.compress},{request.drop 1}"
  match ← service.post Results "/v1/convert" request with
  | .error fault => throw (.userError fault.message)
  | .ok { results } =>
    if results.size != goals then throw (.userError s!"the service answered {results.size} goals of {goals}")
    return results

/-- As the client does, asks again about a goal that the kernel rejects and the service unfolds for ever. -/
def withoutEndless (service : Service) (settings : Settings) (request : String) (position : Nat) (entry : Entry) (result : Result) :
    IO Result := do
  let endless := endlessRecursors (entry.caveats.getD [])
  if result.convertible?.isSome || entry.convertible != some false || endless.isEmpty then return result
  let body ← IO.ofExcept (Json.parse request)
  let goal ← IO.ofExcept (body.getObjValD "goals" |>.getArrVal? position)
  let options := json% { "opaque": $(endless.map toString) }
  let again ← convert service settings (body.setObjVal! "goals" (.arr #[goal])).compress options 1
  return (again.find? (·.convertible? == some false)).getD result

def Report.ask (r : Report) (service : Service) (settings : Settings) (batch : Batch) : IO Report := do
  let { theorems, definitions, entries, unsupported, hidden } := batch.summary
  let results ← convert service settings batch.request (json% { explain: true }) entries.size
  let r := { r with
    theorems := r.theorems + theorems, definitions := r.definitions + definitions, hidden := r.hidden + hidden.getD 0
    goals := r.goals + entries.size + unsupported.size, unsupported := r.unsupported ++ unsupported }
  (entries.zip results).zipIdx.foldlM (init := r) fun r ((entry, result), i) =>
    r.add entry <$> withoutEndless service settings batch.request i entry result

def Report.print (r : Report) : IO Unit := do
  IO.println s!"theorems: {r.theorems}\ndefinitions: {r.definitions}\ngoals: {r.goals}"
  IO.println s!"near misses: {r.nearMisses}\nleft out, since a module cannot state them: {r.hidden}"
  IO.println s!"answers that the kernel must confirm: {r.doubtful}"
  IO.println s!"with equal sides once proofs are erased: {r.trivial}"
  IO.println s!"convertible for both: {r.agreedYes}\nnot convertible for both: {r.agreedNo}"
  let list (title : String) (lines : Array String) := IO.println title *> lines.forM (IO.println s!"  {·}")
  for (title, lines) in [("disagreements without a warning", r.unwarned),
      ("convertible for the service alone", r.onlyService), ("convertible for the kernel alone", r.onlyKernel),
      ("answered by the service alone", r.kernelGaveUp), ("unknown", r.unknown), ("unsupported", r.unsupported)] do
    list s!"{title}: {lines.size}" lines
  for (side, slowest) in [("kernel", r.slowestInKernel), ("service", r.slowestInService)] do
    list s!"slowest in the {side}:" <| slowest.map fun (entry, result) =>
      s!"{entry.id}: kernel {showMs entry.kernelMs}, service {showMs result.ms} ({result.steps} steps)"

/-- The declarations to audit, in batches of neighbours, which share most of their environment. -/
def plan (settings : Settings) : IO (Environments × Array (Array ConstantInfo)) := do
  let source ← load settings.prefixes.toArray
  let asked ← if settings.asModule then load settings.prefixes.toArray .exported else pure source
  let all := ((Library.constants source settings.prefixes).filter (asked.contains ·.name)).filter fun
    | .thmInfo _ => true
    | .defnInfo d => settings.theorems == 0 && d.safety == .safe
    | _ => false
  let sample := Std.HashSet.ofArray ((Library.sample all settings.theorems settings.seed.toUInt64).map (·.name))
  -- A lemma that Lean generates on demand can stand in several modules.
  let (chosen, _) := all.foldl (init := (#[], sample)) fun (chosen, wanted) info =>
    if wanted.contains info.name then (chosen.push info, wanted.erase info.name) else (chosen, wanted)
  IO.eprintln s!"auditing {chosen.size} declarations of {all.size}"
  let size := settings.batch
  return ({ source, asked }, (Array.range ((chosen.size + size - 1) / size)).map fun i => chosen.extract (i * size) ((i + 1) * size))

/-- Harvests into `folder`, without a service. Goes on where an earlier run with the same settings stopped. -/
def save (settings : Settings) (folder : FilePath) : IO Unit := do
  let (envs, batches) ← plan settings
  IO.FS.createDirAll folder
  let stamp := s!"Lean {versionString} {settings.prefixes} theorems {settings.theorems} seed {settings.seed} batch {settings.batch}{if settings.asModule then " module" else ""}\n"
  let stampPath := folder / "settings"
  if ← stampPath.pathExists then
    if (← IO.FS.readFile stampPath) != stamp then throw (.userError s!"{folder} holds an audit with other settings")
  IO.FS.writeFile stampPath stamp
  for constants in batches, i in 0...batches.size do
    let path := folder / s!"{(toString (100000 + i)).drop 1}.json"
    if ← (summaryPath path).pathExists then continue
    (← harvest envs settings constants).save path
    IO.eprintln s!"saved batch {i + 1} of {batches.size}"

/-- The exit code: 1 if the kernel and the service disagree. -/
def run (settings : Settings) : IO UInt32 := do
  if let some folder := settings.save then
    save settings folder
    return 0
  let service ← Service.find deadlineMs
  let batches : Array (IO Batch) ← if let some folder := settings.load then
      let saved := (← folder.readDir).map (·.path) |>.filter (·.extension == some "kernel")
      if saved.isEmpty then throw (.userError s!"{folder} holds no saved batch")
      pure <| (saved.qsort (·.toString < ·.toString)).map (Batch.load <| ·.withExtension "json")
    else
      let (envs, batches) ← plan settings
      pure (batches.map (harvest envs settings))
  let mut report : Report := {}
  for batch in batches, i in 0...batches.size do
    report ← report.ask service settings (← batch)
    IO.eprintln s!"asked batch {i + 1} of {batches.size}"
  report.print
  return if report.onlyService.isEmpty && report.onlyKernel.isEmpty then 0 else 1

def usage : String :=
  "usage: audit [--theorems N] [--seed N] [--batch N] [--fuel N] [--module] [--save FOLDER] Module...\n       audit [--fuel N] --load FOLDER"

partial def Settings.parse (s : Settings) (args : List String) : IO Settings := do
  let fail {α} (why : String) : IO α := throw (.userError s!"{why}\n{usage}")
  let count (flag text : String) : IO Nat :=
    (text.toNat?.filter (· > 0)).elim (fail s!"{flag} takes a positive whole number, not '{text}'") pure
  match args with
  | "--theorems" :: n :: rest => parse { s with theorems := ← count "--theorems" n } rest
  | "--seed" :: n :: rest => parse { s with seed := ← count "--seed" n } rest
  | "--batch" :: n :: rest => parse { s with batch := ← count "--batch" n } rest
  | "--fuel" :: n :: rest => parse { s with fuel := ← count "--fuel" n } rest
  | "--module" :: rest => parse { s with asModule := true } rest
  | "--save" :: folder :: rest => parse { s with save := folder } rest
  | "--load" :: folder :: rest => parse { s with load := folder } rest
  | arg :: rest =>
    if arg.startsWith "-" then fail s!"'{arg}' is not an option, or lacks its value"
    else parse { s with prefixes := s.prefixes ++ [arg.toName] } rest
  | [] =>
    if s.load.isNone && s.prefixes.isEmpty then fail "name a module"
    else if s.load.isSome && (s.save.isSome || !s.prefixes.isEmpty) then fail "--load takes neither modules nor --save"
    else return s
