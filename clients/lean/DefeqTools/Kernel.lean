import Defeq.Translate

/-! What Lean's kernel says about a problem, and how long it takes. This needs native code. -/

open Lean

namespace Defeq

structure Answer where
  /-- The verdict, or why there is none. -/
  result : Except String Bool
  nanos : Nat
  /-- Small allocations: a measure of work that, unlike time, is the same on every run. -/
  heartbeats : Nat

@[extern "lean_internal_set_max_heartbeat"]
private opaque setMaxHeartbeat (max : USize) : BaseIO Unit

/-- The kernel's limit applies to a step counter of its own, which only C++ can reset: `lean::reset_heartbeat()`. -/
@[extern c inline "({ extern void _ZN4lean15reset_heartbeatEv(void); _ZN4lean15reset_heartbeatEv(); lean_box(0); })"]
private opaque resetKernelSteps : BaseIO Unit

/-- Runs a pure kernel call, here and now, within `budget` kernel steps (0 for any number). -/
@[noinline] def withBudget (budget : Nat) (call : Unit → α) : BaseIO α := do
  IO.setNumHeartbeats 0
  resetKernelSteps
  setMaxHeartbeat budget.toUSize
  let result ← (← IO.mkRef (call ())).get
  setMaxHeartbeat 0
  return result

/-- This thread's processor time (clock 3 on 64-bit Linux), which other work on the machine hardly changes. -/
@[extern c inline "({ extern int clock_gettime(int, void *); long t[2]; clock_gettime(3, t); lean_box(t[0] * 1000000000 + t[1]); })"]
private opaque threadNanos : BaseIO Nat

/-- One call of `Kernel.isDefEq`. Each starts a new type checker, so nothing is cached between two. -/
@[noinline] def Problem.Opened.ask (p : Opened) (env : Environment) (budget := 0) : BaseIO Answer := do
  let start ← threadNanos
  let result ← withBudget budget fun _ => Kernel.isDefEq env p.lctx p.lhs p.rhs
  let stop ← threadNanos
  let result := result.mapError fun
    | .deterministicTimeout => "timeout"
    | .deepRecursion => "deep recursion"
    | .excessiveMemory => "memory"
    | .other message => s!"error: {message}"
    | _ => "error: ill-formed term"
  return { result, nanos := stop - start, heartbeats := ← IO.getNumHeartbeats }

/-- The fields of an expected result: the median of `first` and of as many more runs as `spendMs` allows. -/
def Problem.Opened.timing (p : Opened) (env : Environment) (first : Answer) (spendMs : Nat) : BaseIO Json := do
  let pairs := min 50 (spendMs * 1000000 / (2 * first.nanos + 1))
  let pairs := if first.nanos < 1000000000 then max 1 pairs else pairs
  let mut times := #[first.nanos]
  for _ in 0...(2 * pairs) do times := times.push (← p.ask env).nanos
  return .mkObj [("kernelMs", .num ⟨times.qsort[pairs]!, 6⟩), ("runs", toJson times.size), ("heartbeats", toJson first.heartbeats)]

def verdictJson (convertible : Bool) : Json :=
  .mkObj [("verdict", if convertible then "convertible" else "not_convertible")]

/-- The kernel's weak head normal form in the current context. -/
def kernelWhnf (e : Expr) : MetaM Expr := do
  ofExceptKernelException (Kernel.whnf (← getEnv) (← getLCtx) e)

/-- Runs `x` as blind to attributes and as free of limits as the kernel is. -/
def runMeta (env : Environment) (x : MetaM α) : IO α := do
  return (← (likeKernel x).toIO { fileName := "", fileMap := default, maxHeartbeats := 0 } { env }).1

def translate (env : Environment) (keepNames : Bool) (x : Translate.M α) : IO (α × Table) :=
  runMeta env (Translate.run x keepNames)
