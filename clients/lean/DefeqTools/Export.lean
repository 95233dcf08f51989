import Lean
import DefeqTools.Library

/-! The commands behind the `export` script. -/

open Lean

namespace Defeq

def setting (name : String) (default : Nat) : IO Nat := do
  let some text ← IO.getEnv name | return default
  let some n := text.toNat? | throw (.userError s!"{name} must be a whole number, not '{text}'")
  return n

/-- At the level `exported`, the environment is what a `module` sees: no proofs, and only the bodies that are exposed. -/
def load (modules : Array Name) (level := OLeanLevel.private) : IO Environment := do
  searchPathRef.set (← addSearchPathFromEnv [])
  importModules (modules.map ({ module := · })) {} (leakEnv := true) (level := level)

def write (out : String) (table : Table) (goals : Array (String × Goal × Json)) : IO Unit := do
  IO.FS.writeFile s!"{out}.json" ((table.request (goals.map fun (id, goal, _) => (id, goal))).json ++ "\n")
  let lines := goals.toList.map fun (id, _, expected) => s!"{(Json.str id).compress}:{expected.compress}"
  IO.FS.writeFile s!"{out}.expected.json" ("{\n" ++ ",\n".intercalate lines ++ "\n}\n")

/-- The goals that a module defines, in order, each with the verdict that its name claims. -/
def goalsOf (env : Environment) (module : Name) : IO (Array (Name × Bool × Problem)) := do
  let constants := (env.getModuleIdx? module).elim #[] (env.header.moduleData[·.toNat]!.constants)
  let goals ← constants.filterMapM fun info => do
    let name@(.str _ last) := info.name | return none
    unless last.startsWith "goal_yes" || last.startsWith "goal_no" do return none
    let some problem := (if let .defnInfo d := info then Problem.ofEquation? d.value else none)
      | throw (.userError s!"{name} is not a definition whose body is `∀ xs, lhs = rhs`")
    return some (name, last.startsWith "goal_yes", problem)
  let line (name : Name) := (declRangeExt.find? env name).elim 0 (·.range.pos.line)
  return goals.qsort (line ·.1 < line ·.1)

def noVerdict (why : String) : Json := .mkObj [("kernelMs", .null), ("kernel", why)]

/-- Ends the process once it has run for too long or grown too large, unless `finished` is set first. -/
def watch (seconds megabytes : Nat) (finished : IO.Ref Bool) : IO Unit := do
  let start ← IO.monoMsNow
  let stop (why : String) : IO Unit := do
    IO.println (noVerdict why).compress
    (← IO.getStdout).flush
    IO.Process.forceExit 0
  while !(← finished.get) do
    if (← IO.monoMsNow) - start > seconds * 1000 then stop "timeout"
    if (← Std.Internal.UV.System.getrusage).maxRSS.toNat > megabytes * 1024 then stop "memory"
    IO.sleep 20

/-- Runs in a process of its own, and prints the kernel's answer for one goal. -/
def timeGoal (module : Name) (index : Nat) : IO Unit := do
  let env ← load #[module]
  let (name, claim, problem) := (← goalsOf env module)[index]!
  let problem ← IO.lazyPure fun _ => problem.open
  let finished ← IO.mkRef false
  discard <| IO.asTask (prio := .dedicated) (watch (← setting "TIMEOUT" 20) (← setting "MEMORY_MB" 8000) finished)
  let answer ← problem.ask env
  finished.set true
  match answer.result with
  | .error why => IO.println (noVerdict why).compress
  | .ok verdict =>
    if verdict != claim then throw (.userError s!"THE KERNEL CONTRADICTS THE NAME of {name}: isDefEq is {verdict}")
    IO.println (← problem.timing env answer (spendMs := 300)).compress

def exportFile (module : Name) (out : String) : IO Unit := do
  let env ← load #[module]
  let problems ← goalsOf env module
  if problems.isEmpty then throw (.userError "no definition is named goal_yes… or goal_no…")
  let (goals, table) ← translate env (keepNames := true) (problems.mapM (Translate.goal ·.2.2))
  let mut results := #[]
  let mut errors := #[]
  for (name, claim, _) in problems, goal in goals, index in 0...goals.size do
    let child ← IO.Process.output { cmd := (← IO.appPath).toString, args := #["time", module.toString, toString index] }
    let timing := match Json.parse child.stdout with
      | .ok timing => some timing
      | _ =>
        if child.stderr.contains "tack overflow" then some (noVerdict "deep recursion")
        else if child.exitCode == 137 || child.stderr.contains "out of memory" then some (noVerdict "memory")
        else none
    match timing with
    | some timing =>
      IO.eprintln s!"{name} {timing.compress}"
      results := results.push (name.toString, goal, (verdictJson claim).mergeObj timing)
    | none => errors := errors.push s!"{name} (exit {child.exitCode}): {child.stderr.trimAscii}"
  unless errors.isEmpty do throw (.userError ("nothing written\n" ++ "\n".intercalate errors.toList))
  write out table results

def exportLibrary (out : String) (max : Nat) (prefixes : List Name) : IO Unit := do
  let env ← load (prefixes.map (·.getRoot)).eraseDups.toArray
  for p in prefixes do
    unless env.header.moduleNames.any p.isPrefixOf do throw (.userError s!"no module's name starts with {p}")
  let seed := (← setting "SEED" 1).toUInt64
  let theorems := Library.sample ((Library.constants env prefixes).filter (· matches .thmInfo _)) (← setting "THEOREMS" 0) seed
  let candidates ← Library.candidates env theorems (← setting "TIMEOUT" 20)
  IO.eprintln s!"{theorems.size} theorems, {candidates.size} distinct problems"
  let (chosen, table) ← Library.choose env candidates max seed
  let drop := ((← IO.getEnv "DROP").getD "").splitOn " "
  let goals ← (chosen.filter (!drop.contains ·.1.id)).mapM fun (c, goal) => do
    let problem := c.problem.open
    let timing ← problem.timing env (← problem.ask env) (spendMs := 5)
    let expected := (verdictJson c.convertible).mergeObj timing |>.setObjVal! "kind" c.kind
    return (c.id, goal, (reasonsAgainst (!c.convertible) goal.caveats).elim expected (expected.setObjVal! "caveat" ·))
  write out table goals
  IO.eprintln s!"wrote {goals.size} goals, dropped {chosen.size - goals.size}"
