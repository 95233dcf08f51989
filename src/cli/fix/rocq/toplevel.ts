/** The prover's interactive loop, given one sentence at a time. */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";

export interface Launch {
  command: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

export interface Reply {
  /** `spent` is for a sentence that ran out of time, stack or memory. */
  outcome: "done" | "spent" | "failed";
  output: string;
  /** Processor time, or the clock's if the prover died. */
  seconds: number;
}

export class ProverLost extends Error {}

const PROMPT = /<prompt>(\S+) < (\d+) \|(.*)\| \d+ < <\/prompt>$/;
const TIME = /Chars \d+ - \d+ \[.*\] \S+ secs \(([\d.]+)u,([\d.]+)s\)\n?/;
/** How long after its time-out a silent prover is killed. */
const GRACE_SECONDS = 30;

/** One process. */
class Loop {
  /** The prover's number for its state. */
  id = 0;
  proof: string | undefined;
  readonly #child: ChildProcessWithoutNullStreams;
  #output = "";
  #ended = false;
  #onChange = (): void => {};

  constructor({ command, ...options }: Launch) {
    // Prompts go to one stream and messages to the other, and only one pipe keeps their order.
    const args = ["-c", 'exec "$@" 2>&1', "sh", ...command, "-q", "-emacs", "-time"];
    this.#child = spawn("sh", args, { ...options, killSignal: "SIGKILL" });
    this.#child.stdout.setEncoding("latin1").on("data", (text: string) => {
      this.#output += text;
      this.#onChange();
    });
    const end = (): void => {
      this.#ended = true;
      this.#onChange();
    };
    this.#child.on("close", end).on("error", end);
    this.#child.stdin.on("error", () => {});
  }

  /** What the prover prints before its next prompt. */
  async answer(sentence = ""): Promise<string> {
    this.#child.stdin.write(`${sentence}\n`, "latin1");
    for (;;) {
      const prompt = this.#output.endsWith("</prompt>") ? PROMPT.exec(this.#output) : null;
      if (prompt !== null) {
        const printed = this.#output.slice(0, prompt.index);
        [this.#output, this.id, this.proof] = ["", Number(prompt[2]), prompt[3] === "" ? undefined : prompt[1]];
        return printed;
      }
      if (this.#ended) throw new ProverLost(`the prover ended\n${this.#output}`.trim());
      await new Promise<void>((resolve) => {
        this.#onChange = resolve;
      });
    }
  }

  kill(): void {
    this.#child.kill("SIGKILL");
  }
}

/** A prover that dies on a sentence is replaced by another, which runs the earlier ones again. */
export class Toplevel {
  #loop: Loop;
  /** The sentences that have led to the present state, each with the state's number after it. */
  #history: { sentence: string; id: number }[] = [];

  constructor(private readonly launch: Launch) {
    this.#loop = new Loop(launch);
  }

  /** What `back` takes. */
  get state(): number {
    return this.#history.length;
  }

  /** The name of the open proof. */
  get proof(): string | undefined {
    return this.#loop.proof;
  }

  async start(): Promise<void> {
    await this.#loop.answer();
    // Printing every goal would take longer than many proofs.
    await this.run("Set Silent.");
  }

  /** Runs one sentence, for at most `seconds` by the clock. One that does not finish leaves the state as it was. */
  async run(sentence: string, seconds?: number): Promise<Reply> {
    const [loop, before, started] = [this.#loop, this.#loop.id, performance.now()];
    const watchdog = seconds && setTimeout(() => loop.kill(), 1000 * (seconds + GRACE_SECONDS));
    let printed: string;
    try {
      printed = await loop.answer(seconds ? `Timeout ${seconds} ${sentence}` : sentence);
    } catch (error) {
      if (seconds === undefined || this.launch.signal.aborted) throw error;
      const reply: Reply = { outcome: "spent", output: "", seconds: (performance.now() - started) / 1000 };
      await this.#restart();
      return reply;
    } finally {
      clearTimeout(watchdog);
    }
    const [, user = 0, system = 0] = TIME.exec(printed) ?? [];
    const output = printed.replace(TIME, "").replace(/<\/?(infomsg|warning)>/g, "");
    const [, spent] = /^Error:\s+(Timeout!|Stack overflow|Out of memory)/m.exec(output) ?? [];
    const outcome = loop.id !== before ? "done" : spent ? "spent" : "failed";
    if (outcome === "done") this.#history.push({ sentence, id: loop.id });
    // OCaml 4 may come out of an overflow with a damaged heap.
    else if (spent === "Stack overflow") await this.#restart();
    return { outcome, output, seconds: Number(user) + Number(system) };
  }

  async back(state: number): Promise<void> {
    if (state === this.state) return;
    this.#history.length = state;
    const { id } = this.#history[state - 1];
    await this.#loop.answer(`BackTo ${id}.`);
    if (this.#loop.id !== id) await this.#restart();
  }

  close(): void {
    this.#loop.kill();
  }

  async #restart(): Promise<void> {
    this.#loop.kill();
    this.#loop = new Loop(this.launch);
    await this.#loop.answer();
    for (const step of this.#history) {
      const before = this.#loop.id;
      const printed = await this.#loop.answer(step.sentence);
      if (this.#loop.id === before) throw new ProverLost(`the prover refuses what it took before\n${printed}`);
      step.id = this.#loop.id;
    }
  }
}

/** The message of a sentence that failed. */
export function errorIn({ output }: Reply): string {
  return (output.split(/^Error:/m).at(-1) as string).trim();
}
