import { Command, Option } from "commander";
import type { Route } from "../library/transport.js";
import { VERSION } from "../package.js";
import { LACKS_FLAG } from "../settings/address-space.js";
import { addSettingOptions, resolveSettings } from "../settings/index.js";
import type { EngineFlags } from "./engine.js";
import type { FixFlags } from "./fix/command.js";
import { addRunFlags, addSearchFlags, type Flags, positive, repeated, seconds } from "./flags.js";
import type { FmtFlags } from "./fmt.js";
import type { LeanFlags } from "./lean.js";
import { followParent, relaunch } from "./relaunch.js";
import { harmless, withoutCredentials } from "./terminal.js";

const EXIT_CODES = `
Exit codes:
  0    every goal came out as expected
  1    a goal failed
  2    a goal is unknown
  3    bad input: the arguments, a file or a goal
  4    the service could not be reached or refused to work
  130  interrupted`;

const FIX_EXIT_CODES = `
Exit codes:
  0    nothing is slow, or every fix is written
  1    something slow is left
  3    bad input: the arguments, or a file with an error
  4    there is no prover
  130  interrupted`;

const LEAN_EXIT_CODES = `
Exit codes:
  0    accepted
  1    rejected: a declaration is wrong, or a line is malformed
  2    declined: a form that the checker lacks, or a spent limit
  3    bad arguments, or a file that cannot be read
  4    a fault of the checker or of the service`;

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

/** Commander repeats a misspelt option with its value, as in `--tokn=SECRET` or `-kSECRET`. */
function withoutSecrets(message: string): string {
  return withoutCredentials(message.replace(/(?<=unknown option ')(--[^=]*(?==)|-[^-]).*'/s, "$1'"));
}

/** Each action loads its own code, so that no command waits for the others' libraries. */
function running(route: Route): (files: string[], flags: Flags) => Promise<void> {
  return async (files, flags) => {
    process.exitCode = await (await import("./run.js")).run(route, files, flags);
  };
}

export function program(): Command {
  const defeq = new Command("defeq")
    .description("Decide whether terms are convertible, by racing the ways to unfold them.")
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(harmless(withoutSecrets(message))) })
    .showHelpAfterError("(add --help for usage)")
    .addHelpText(
      "after",
      examples(
        "defeq check examples/paper.defeq",
        "defeq normalize examples/paper.defeq --term 'exp2 10'",
        "defeq fmt batch.json",
        "defeq serve --port 8080",
      ),
    );
  const quiet = (): Option => new Option("-q, --quiet", "print only the goals that are not ok").conflicts("json");

  addSearchFlags(addRunFlags(defeq.command("check").description("decide the goals of some files")))
    .addOption(quiet())
    .option("--certificate <file.json>", "write the decided goals with their certificates, for `defeq verify`")
    .addHelpText(
      "after",
      `${examples(
        "defeq check examples/paper.defeq",
        "defeq check --server http://127.0.0.1:8080 --json batch.json.gz",
        "defeq check --strategy arguments_first --goal-fuel 1e6 examples/paper.defeq",
        "echo 'goal eta f : fun x => f x = f' | defeq check",
      )}\n${EXIT_CODES}`,
    )
    .action(running("convert"));

  addRunFlags(defeq.command("normalize").description("print normal forms"))
    .option("-t, --term <term>", "normalize this, not the file's `normalize` commands; may be repeated", repeated)
    .addHelpText(
      "after",
      `${examples("defeq normalize examples/tutorial.defeq", "defeq normalize examples/paper.defeq --term 'exp2 10'")}\n${EXIT_CODES}`,
    )
    .action(running("normalize"));

  addRunFlags(defeq.command("verify").description("replay the goals' certificates, with no search"))
    .addOption(quiet())
    .addHelpText(
      "after",
      `${examples("defeq check examples/paper.defeq --certificate proofs.json", "defeq verify proofs.json")}\n${EXIT_CODES}`,
    )
    .action(running("verify"));

  defeq
    .command("fmt")
    .description("print JSON as text, or text as JSON")
    .argument("[file]", "also in gzip; standard input if there is none, or for -")
    .option("--keep-table", "to text: print every entry of `terms` as a `share`")
    .option("--open", "to JSON: take unknown names for constants of a stored environment")
    .option("--normalize", "to JSON: the `normalize` commands, as a body for /v1/normalize")
    .addHelpText("after", examples("defeq fmt examples/paper.defeq > paper.json", "defeq fmt batch.json.gz | less"))
    .action(async (file: string | undefined, flags: FmtFlags) => (await import("./fmt.js")).fmt(file, flags));

  addSettingOptions(defeq.command("serve").description("serve the HTTP API and the playground"))
    .addHelpText(
      "after",
      examples("defeq serve", "PORT=9000 WORKERS=4 defeq serve", "defeq serve --unix-socket /run/defeq.sock"),
    )
    .action(async (flags: object) => {
      const settings = resolveSettings(flags);
      if (LACKS_FLAG) return relaunch();
      followParent();
      await (await import("../http/serve.js")).serve(settings);
    });

  defeq
    .command("fix")
    .description("find the slow declarations of Lean and Rocq files, and quicker proofs for them")
    .argument("<files...>", ".lean or .v files, alone or in a Lake, _CoqProject or dune project")
    .option("--write", "apply the fixes, once the plain prover has checked the new file")
    .option("--threshold <seconds>", "the processor time from which a declaration is slow", seconds, 1)
    .option("--budget <seconds>", "the time after which a declaration or a sentence is given up", positive, 10)
    .option("--json", "print one JSON document, for scripts")
    .addHelpText("after", `${examples("defeq fix theories/*.v", "defeq fix --write Slow.lean")}\n${FIX_EXIT_CODES}`)
    .action(async (files: string[], flags: FixFlags) => {
      process.exitCode = await (await import("./fix/command.js")).fix(files, flags);
    });

  defeq
    .command("lean")
    .description("check a whole export of Lean")
    .argument("[file]", "lean4export's NDJSON, also in gzip; standard input if there is none, or for -")
    .option("--axioms <names>", "reject the use of any axiom but these, separated by commas")
    .option("--workers <count>", "threads that check (default: one a CPU)", positive)
    .option("--fuel <steps>", "steps for each declaration (default: 2e9)", positive)
    .option("-s, --server <url>", "race long conversions in this service (http://… or unix:/path)")
    .addOption(new Option("--token <token>", "the service's bearer token").env("DEFEQ_TOKEN"))
    .option("--json", "print one JSON document, for scripts")
    .addHelpText(
      "after",
      `${examples("defeq lean init.ndjson.gz", "lean4export Main | defeq lean --axioms propext,Quot.sound,Classical.choice")}\n${LEAN_EXIT_CODES}`,
    )
    .action(async (file: string | undefined, flags: LeanFlags) => {
      if (LACKS_FLAG) return relaunch();
      followParent();
      process.exitCode = await (await import("./lean.js")).lean(file, flags);
    });

  defeq
    .command("engine")
    .description("start this user's private engine unless it runs, and print its socket; the provers' clients do this")
    .option("--idle-ms <ms>", "the time without a connection after which it ends", positive, 300_000)
    .option("--stop", "end it now")
    .addHelpText("after", examples('defeq check --server "unix:$(defeq engine)" goals.defeq', "defeq engine --stop"))
    .action(async (flags: EngineFlags) => (await import("./engine.js")).engine(flags));

  return defeq;
}
