/** Values that are made at one stroke end a goal with `memory`, and never a worker. */
import { afterEach, describe, expect, test } from "vitest";
import { batchOf, outcomeOf, PATIENT, shared } from "../support/service.js";

const server = shared({ workers: 1, workerHeapBytes: "48MiB" });
afterEach(() => expect(server.log.filter(({ level }) => level > 30)).toEqual([]));

const THEORY = `
  numerals nat
  data list := nil | cons head tail
  axiom element_with_a_name_so_long_that_it_is_only_just_written_in_place
  axiom T
  @[int63 add] axiom plus
  @[int63 eq false true] axiom same
  @[primitive string.make] axiom make
  @[primitive string.length] axiom length
  @[primitive string.get] axiom get
  @[primitive string.sub] axiom sub
  @[primitive string.cat] axiom cat
  @[primitive array.make T] axiom array
  @[native shiftLeft nat] axiom shift
  @[native log2 nat] axiom log2
  def strings f n k l {struct n} := match n with
    | O => l
    | S p => let s := f k in match same (length s) 0u63 with | true => nil | false => strings f p (plus k 1u63) (cons s l) end
    end
  def firsts l := match l with | nil => 0u63 | cons s t => plus (get s 0u63) (firsts t) end
`;

async function outcome(route, text, options = {}) {
  const { declarations, goals } = batchOf(`${THEORY} goal : ${text}`);
  const goal = {
    convert: goals[0],
    verify: { ...goals[0], certificate: { version: 1, proof: 0 } },
    normalize: { term: goals[0].lhs },
  }[route];
  const { body } = await server.post(`/v1/${route}`, { declarations, goals: [goal], options, limits: PATIENT });
  return outcomeOf(body.results[0]) ?? "term";
}

/** Makes forty strings, all before it reads any. */
const forty = (string) => `firsts (strings (fun k => ${string}) 40 1u63 nil) = 820u63`;

describe.each(["convert", "verify"])("in %s", (route) => {
  test.each(["make 16000000u63 k", "cat (make 1u63 k) (make 8000000u63 0u63)"])(
    "forty of %s do not fit",
    async (made) => {
      expect(await outcome(route, forty(made))).toBe("memory");
    },
  );

  test("a piece does not keep its string alive", async () => {
    const text = forty("sub (make 4000000u63 k) 1u63 20u63");
    expect(await outcome(route, text, { strategy: "unfold_first" })).toBe("convertible");
  });
});

test("successors on a huge numeral do not each get a copy of it", async () => {
  const text = "log2 (add 20000 (shift 1 8000000)) = 8000000";
  expect(await outcome("convert", text, { strategy: "arguments_first" })).toBe("convertible");
});

describe.each([{}, { whnf: true }])("a normal form with %j", (options) => {
  test.each([
    ["make 16000000u63 0u63", "memory"],
    ["make 1000000u63 97u63", "term"],
    ["array T 3900000u63 nil", "memory"],
    ["array T 480000u63 element_with_a_name_so_long_that_it_is_only_just_written_in_place", "memory"],
    ["array T 50000u63 nil", "term"],
  ])("of %s is %s", async (term, expected) => {
    expect(await outcome("normalize", `${term} = nil`, options)).toBe(expected);
  });
});
