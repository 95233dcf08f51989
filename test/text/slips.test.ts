import { expect, test } from "vitest";
import { parse } from "../../src/text/index.js";

const COLOR = "data color := red | green\n";

function faultOf(text) {
  try {
    parse(text);
  } catch ({ place, suggestion }) {
    return [text.slice(place.start, place.end), suggestion];
  }
  return null;
}

test.for([
  ["normalise n : red", "normalise", "normalize"],
  ["  -- Now a term.\nnormalise n : red\ngoal : red = red", "normalise", "normalize"],
  ["gaol : red = red", "gaol", "goal"],
  ["  gaol same : red = red", "gaol", "goal"],
  ["axoim a", "axoim", "axiom"],
  ["axiom a : color\nuniverse u v", "universe", "universes"],
  ["universes u\nnumeral nat", "numeral", "numerals"],
  ["def f c := mtach c with | red => green | green => red end", "mtach", "match"],
  ["def f c := match c wiht | red => green | green => red end", "wiht", "with"],
  ["def f c := mtach c wiht\n  | red => green\n  | green => red\nend", "mtach", "match"],
  ["def f c := match c with | red => green | green => red edn", "edn", "end"],
  ["def f := fnu c => c", "fnu", "fun"],
  ["def f := lte c := red in c", "lte", "let"],
  ["def f := let c := red ni c", "ni", "in"],
  ["def f := froall (c : color), c", "froall", "forall"],
  ["def f := red\ndfe g := red", "dfe", "def"],
  ["def f := red\nnormalise n : f", "normalise", "normalize"],
  ["def f := red\nDefinition g := red", "Definition", "def"],
  ["data shade = dark | light", "=", ":="],
])("%j is marked at its slip", ([text, word, meant]) => {
  expect(faultOf(COLOR + text)).toEqual([word, meant]);
});

test.for([
  "data t := mk\n  goals axioms : t",
  "data t :=\ngoals : t",
  "data t := mk\ndate month",
  "data t := mk\nnormalise",
  'data t := mk\n"normalise" n : t',
  "axiom shared axiom a :\nshared",
])("%j, whose names are only like keywords, is read as before", (text) => {
  expect(faultOf(text)).toBeNull();
});

test("a variable that is like a keyword is not blamed for another fault", () => {
  expect(faultOf("def f id := let y := id id y")).toEqual(["", undefined]);
});
