import Lean
/-! For each export that is named, prints what Lean's kernel says of it. The lines must be numbered without gaps. -/
open Lean

structure Tables where
  names : Array Name := #[.anonymous]
  levels : Array Level := #[.zero]
  exprs : Array Expr := #[]
  constants : Std.HashMap Name ConstantInfo := {}

def Lean.Json.at (j : Json) (key : String) := j.getObjValD key
def Lean.Json.n (j : Json) := j.getNat?.toOption.get!
def Lean.Json.s (j : Json) := j.getStr?.toOption.get!
def Lean.Json.items (j : Json) := j.getArr?.toOption.get!.toList

def Tables.add (t : Tables) (line : Json) : Tables :=
  let key := (line.getObj?.toOption.get!.keys.find? (!["ie", "in", "il"].contains ·)).get!
  let j := line.at key
  let name (j : Json) (key := "name") := t.names[(j.at key).n]!
  let names (j : Json) (key : String) := (j.at key).items.map (t.names[·.n]!)
  let expr (j : Json) (key : String) := t.exprs[(j.at key).n]!
  let level (j : Json) := t.levels[j.n]!
  let base (j : Json) : ConstantVal := { name := name j, levelParams := names j "levelParams", type := expr j "type" }
  let nat (j : Json) (key : String) := (j.at key).n
  let flag (j : Json) (key : String) := j.at key == .bool true
  let declare (cs : List ConstantInfo) := { t with constants := cs.foldl (fun all c => all.insert c.name c) t.constants }
  let term (e : Expr) := { t with exprs := t.exprs.push e }
  match key with
  | "str" => { t with names := t.names.push (.str (name j "pre") (j.at "str").s) }
  | "num" => { t with names := t.names.push (.num (name j "pre") (nat j "i")) }
  | "succ" => { t with levels := t.levels.push (.succ (level j)) }
  | "max" => { t with levels := t.levels.push (.max (level j.items[0]!) (level j.items[1]!)) }
  | "imax" => { t with levels := t.levels.push (.imax (level j.items[0]!) (level j.items[1]!)) }
  | "param" => { t with levels := t.levels.push (.param t.names[j.n]!) }
  | "bvar" => term (.bvar j.n)
  | "sort" => term (.sort (level j))
  | "const" => term (.const (name j) ((j.at "us").items.map level))
  | "app" => term (.app (expr j "fn") (expr j "arg"))
  | "lam" => term (.lam (name j) (expr j "type") (expr j "body") .default)
  | "forallE" => term (.forallE (name j) (expr j "type") (expr j "body") .default)
  | "letE" => term (.letE (name j) (expr j "type") (expr j "value") (expr j "body") (flag j "nondep"))
  | "proj" => term (.proj (name j "typeName") (nat j "idx") (expr j "struct"))
  | "natVal" => term (mkRawNatLit j.s.toNat!)
  | "strVal" => term (mkStrLit j.s)
  | "axiom" => declare [.axiomInfo { base j with isUnsafe := false }]
  | "thm" => declare [.thmInfo { base j with value := expr j "value" }]
  | "opaque" => declare [.opaqueInfo { base j with value := expr j "value", isUnsafe := false }]
  | "def" =>
    let hints := match j.at "hints" with
      | .str "abbrev" => .abbrev | .str _ => .opaque | h => .regular (nat h "regular").toUInt32
    declare [.defnInfo { base j with value := expr j "value", hints, safety := .safe }]
  | "quot" => declare [.quotInfo { base j with kind := .type }]
  | "inductive" =>
    let types := (j.at "types").items.map fun j => ConstantInfo.inductInfo { base j with
      numParams := nat j "numParams", numIndices := nat j "numIndices", all := names j "all", ctors := names j "ctors",
      numNested := nat j "numNested", isRec := flag j "isRec", isUnsafe := false, isReflexive := flag j "isReflexive" }
    let ctors := (j.at "ctors").items.map fun j => ConstantInfo.ctorInfo { base j with
      induct := name j "induct", cidx := nat j "cidx", numParams := nat j "numParams", numFields := nat j "numFields", isUnsafe := false }
    let recs := (j.at "recs").items.map fun j => ConstantInfo.recInfo { base j with
      all := names j "all", numParams := nat j "numParams", numIndices := nat j "numIndices", numMotives := nat j "numMotives",
      numMinors := nat j "numMinors", k := flag j "k", isUnsafe := false,
      rules := (j.at "rules").items.map fun r => { ctor := name r "ctor", nfields := nat r "nfields", rhs := expr r "rhs" } }
    declare (types ++ ctors ++ recs)
  | _ => t

def main (paths : List String) : IO Unit := do
  for path in paths do
    let tables ← (← IO.FS.lines path).foldlM (init := {}) fun t line => Tables.add t <$> IO.ofExcept (Json.parse line)
    try
      discard <| (← mkEmptyEnvironment).replay tables.constants
      IO.println "accepted"
    catch e => IO.println s!"rejected {(toString e).replace "\n" " " |>.take 200}"
    (← IO.getStdout).flush
