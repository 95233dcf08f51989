/** CodeMirror, with the parser's errors and the service's verdicts shown in place. */
import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, linter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { ParseError, type Place } from "../../text/index.js";
import { read } from "./check.js";
import { language } from "./language.js";

export interface EditorEvents {
  run(): void;
  edited(): void;
  /** The user has put the cursor at this offset. */
  pointed(offset: number): void;
}

/** A class for the lines of a command. */
export interface Tint {
  place: Place;
  className: string;
}

const setTints = StateEffect.define<DecorationSet>();

/** Verdicts are about the text that was checked, so any edit clears them. */
const tints = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) =>
    change.effects.find((effect) => effect.is(setTints))?.value ?? (change.docChanged ? Decoration.none : old),
  provide: (field) => EditorView.decorations.from(field),
});

function diagnosticAt({ start, end }: Place, message: string): Diagnostic {
  return { from: start, to: end, severity: "error", message };
}

function syntaxErrors(text: string): Diagnostic[] {
  const error = read(text);
  if (!(error instanceof ParseError)) return [];
  const { place, detail, suggestion } = error;
  const diagnostic = diagnosticAt(place, detail);
  // Any other name would need quoting.
  if (suggestion === undefined || !/^[\p{L}_][\p{L}\p{N}_.']*$/u.test(suggestion)) return [diagnostic];
  const apply = (view: EditorView, from: number, to: number): void =>
    view.dispatch({ changes: { from, to, insert: suggestion } });
  return [{ ...diagnostic, actions: [{ name: "Fix", apply }] }];
}

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension[];
  /** What the service found wrong with the present text. */
  #faults: Diagnostic[] = [];

  constructor(parent: HTMLElement, text: string, events: EditorEvents) {
    const run = (): boolean => {
      events.run();
      return true;
    };
    this.#extensions = [
      EditorView.cspNonce.of(document.querySelector("script")?.nonce ?? ""),
      EditorView.contentAttributes.of({ "aria-label": "Definitions and goals", tabindex: "0" }),
      EditorView.lineWrapping,
      lineNumbers(),
      highlightSpecialChars(),
      history(),
      bracketMatching(),
      closeBrackets(),
      language,
      tints,
      linter(() => [...syntaxErrors(this.text), ...this.#faults], { delay: 300 }),
      keymap.of([{ key: "Mod-Enter", run }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) {
          this.#faults = [];
          events.edited();
        } else if (update.transactions.some((change) => change.isUserEvent("select"))) {
          events.pointed(update.state.selection.main.head);
        }
      }),
    ];
    this.#view = new EditorView({ parent, doc: text, extensions: this.#extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Shows another text, with a history of its own: an undo must not write one text over another. */
  open(doc: string): void {
    this.#faults = [];
    this.#view.setState(EditorState.create({ doc, extensions: this.#extensions }));
    this.#view.scrollDOM.scrollTop = 0;
  }

  /** Scrolls the editor alone: on a narrow screen the page stays where the reader is. */
  reveal({ start }: Place): void {
    const { scrollDOM } = this.#view;
    const { top, bottom } = this.#view.lineBlockAt(start);
    if (top < scrollDOM.scrollTop || bottom > scrollDOM.scrollTop + scrollDOM.clientHeight) {
      scrollDOM.scrollTop = top - scrollDOM.clientHeight / 2;
    }
  }

  showFaults(faults: { place: Place; detail: string }[]): void {
    this.#faults = faults.map(({ place, detail }) => diagnosticAt(place, detail));
    this.#view.dispatch(setDiagnostics(this.#view.state, this.#faults));
  }

  tint(commands: Tint[]): void {
    const { doc } = this.#view.state;
    const lines = commands.flatMap(({ place, className }) =>
      Array.from({ length: doc.lineAt(place.end).number - place.line + 1 }, (_, offset) =>
        Decoration.line({ class: className }).range(doc.line(place.line + offset).from),
      ),
    );
    this.#view.dispatch({ effects: setTints.of(Decoration.set(lines, true)) });
  }
}
