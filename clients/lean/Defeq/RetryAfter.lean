module
public import Defeq.Connection

/-! How long a response asks its client to wait. `Std.Time` could read a date, but would be added to every file that imports us. -/

namespace Defeq

/-- A year is counted from March here, so that its leap day comes last. -/
private def months := ["Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb"]

/-- A date in any of HTTP's three forms, in seconds since the year 0. -/
private def readDate (text : String) : Option Nat := do
  let fields ← match ((text.map fun c => if c.isAlphanum then c else ' ').splitOn " ").filter (!·.isEmpty) with
    | [_, day, month, year, h, m, s, "GMT"] | [_, month, day, h, m, s, year] => do
      pure (← months.idxOf? month, ← [year, day, h, m, s].mapM (·.toNat?))
    | _ => failure
  let (month, [year, day, h, m, s]) := fields | failure
  let year := (if year < 100 then 2000 + year else year) - month / 10
  let days := 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day
  return ((days * 24 + h) * 60 + m) * 60 + s

/-- The seconds in `Retry-After`. A date counts from the response's own, since the two clocks may differ. -/
public def Response.secondsToWait (response : Response) : Option Nat :=
  response.retryAfter.toNat? <|> do return (← readDate response.retryAfter) - (← readDate response.date)
