import DefeqTools.Audit
import DefeqTools.Ndjson

/-! The program behind the `audit` and `export` scripts. -/

open Defeq

def reporting (command : String) (failure : UInt32) (action : IO UInt32) : IO UInt32 := do
  try action catch e => IO.eprintln s!"{command}: {e}" *> pure failure

def main : List String → IO UInt32
  | "audit" :: args => reporting "audit" 2 do Audit.run (← Audit.Settings.parse {} args)
  | args => reporting "export" 1 do
    match args with
    | ["file", module, out] => exportFile module.toName out
    | "library" :: out :: max :: prefixes =>
      let some max := max.toNat? | throw (.userError s!"MAX must be a whole number, not '{max}'")
      exportLibrary out max (prefixes.map String.toName)
    | ["terms", module, out] => Ndjson.write module.toName out (whole := false)
    | ["module", module, out] => Ndjson.write module.toName out (whole := true)
    | ["time", module, index] => timeGoal module.toName index.toNat!
    | _ => throw (.userError "run this through the `export` script")
    return 0
