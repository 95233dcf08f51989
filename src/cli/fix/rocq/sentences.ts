/** Cutting a Rocq file into the sentences that its prover reads one at a time. */

export interface Sentence {
  start: number;
  text: string;
  /** The text with comments as spaces, and strings and quotations as underscores. */
  code: string;
}

/** The end of what opens at `from` and nests. Comments hold strings, in which their own marks do not count. */
function endOfNested(text: string, from: number, marks: RegExp): number {
  let depth = 0;
  marks.lastIndex = from;
  for (let mark = marks.exec(text); mark !== null; mark = marks.exec(text)) {
    depth += mark[1] ? 1 : mark[2] ? -1 : 0;
    if (depth === 0) return marks.lastIndex;
  }
  return text.length;
}

/** `Defeq Qed` is two sentences for the prover, and a fix is to make the first needless. So that counts as a comment. */
function masked(text: string): string {
  const opening = /^\xef\xbb\xbf|\bDefeq(?=\s+(?:Qed|Defined)\b)|\(\*|"[^"]*"?|(?<=\w:)\{\{/g;
  let code = "";
  for (let found = opening.exec(text); found !== null; found = opening.exec(text)) {
    const { 0: mark, index } = found;
    if (mark === "(*") opening.lastIndex = endOfNested(text, index, /(\(\*)|(\*\))|"[^"]*"/g);
    if (mark === "{{") opening.lastIndex = endOfNested(text, index, /(\{\{)|(\}\})/g);
    code += text.slice(code.length, index) + (/^["{]/.test(mark) ? "_" : " ").repeat(opening.lastIndex - index);
  }
  return code + text.slice(code.length);
}

const STRUCTURE = String.raw`-+|\++|\*+|\}|(?:(?:\d+|\[ *[\w'\x80-\xff]+ *\])[ \t\r\n]*:[ \t\r\n]*)?\{`;
/** A period ends a sentence before a blank, and so do three. Two are part of a notation. */
const SENTENCE = new RegExp(String.raw`(?![ \t\r\n])(?:${STRUCTURE}|.*?(?<!\.)\.(?:\.\.)?(?=[ \t\r\n]|$)|.+)`, "gs");
const ONLY_STRUCTURE = new RegExp(`^(?:${STRUCTURE})$`);

export function sentencesOf(text: string): Sentence[] {
  return [...masked(text).matchAll(SENTENCE)].map(({ 0: code, index: start }) => ({
    start,
    text: text.slice(start, start + code.length),
    code,
  }));
}

/** A bullet or a brace. */
export const isStructure = ({ code }: Sentence): boolean => ONLY_STRUCTURE.test(code);

export const isTactic = (sentence: Sentence): boolean => !isStructure(sentence) && !/^(Proof\b|$)/.test(sentence.code);

export function endsProof({ code }: Sentence): boolean {
  return /^(Time\s+)?(Qed|Defined|Admitted|Abort|Save)\b|^Proof(?!\s*(\.|using\b|with\b|Mode\b))\b/.test(code);
}
