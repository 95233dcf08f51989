import Lake
open Lake DSL System

-- This comes first, and in words that any Lean reads, since an older one would fail in many places.
#eval show IO Unit from do
  if Lean.version.major == 4 && Lean.version.minor < 33 then
    throw (IO.userError s!"defeq needs Lean 4.33.0 or later, and this is Lean {Lean.versionString}.")

package defeq where
  -- Most of the time is spent inside Lean, so optimising further only slows the build.
  moreLeancArgs := #["-O1"]

/-- Builds the checkout at `root` unless that was done at this revision. Two Lakes may be at it, as under an editor. -/
def buildEngine (root stamp : FilePath) : LogIO Unit := do
  let revision ← captureProc { cmd := "git", args := #["rev-parse", "HEAD"], cwd := root }
  let isBuilt : IO Bool := (root / "dist").pathExists <&&> stamp.pathExists <&&> (· == revision) <$> IO.FS.readFile stamp
  if ← isBuilt then return
  if (← IO.getEnv "DEFEQ_URL").any (!·.isEmpty) then return
  if ← testProc { cmd := "defeq", args := #["help", "engine"] } then return
  unless ← testProc { cmd := "npm", args := #["--version"] } do return
  createParentDirs stamp
  let lock ← IO.FS.Handle.mk (stamp.addExtension "lock") .append
  lock.lock
  try
    if ← isBuilt then return
    -- No dependency needs its install script.
    let npm (args : Array String) :=
      captureProc' { cmd := "npm", args := args ++ #["--ignore-scripts", "--no-audit", "--no-fund"], cwd := root }
    -- With no network, npm would by default go on trying for minutes.
    discard <| npm #["ci", "--include=dev", "--fetch-retries=1", "--fetch-retry-mintimeout=1000"]
    discard <| npm #["run", "build"]
    discard <| npm #["prune", "--omit=dev", "--no-save"]
    IO.FS.writeFile stamp revision
  finally lock.unlock

/-- The engine, in a checkout that Lake has cloned. Any other is its owner's to build. The client works without it. -/
target engine pkg : Unit := do
  let cloned := (← getRootPackage).relPkgsDir.normalize.components.isPrefixOf pkg.relDir.normalize.components
  Job.async do
    unless cloned do return
    let (built, log) ← (buildEngine (pkg.dir / ".." / "..") (pkg.buildDir / "engine")).run? {}
    if built.isNone then logInfo s!"defeq's engine was not built, so its tactics have only Lean's kernel:\n{log}"

@[default_target]
lean_lib Defeq where
  -- Lake then loads the client as native code, where Lean would interpret it. `-Kinterpreted` is for a quick build.
  precompileModules := (get_config? interpreted).isNone
  needs := #[engine]

-- What `defeq fix` runs.
lean_lib DefeqFix

lean_lib DefeqTools

-- Run through the `audit` and `export` scripts.
lean_exe «defeq-tools» where
  root := `DefeqTools.Main
