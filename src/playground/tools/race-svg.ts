/** `npm run docs:race`: runs the playground's first goal under each strategy, and draws it as the page does. */
import { readFile, writeFile } from "node:fs/promises";
import { Checker, type ConvertResult, parse, type Strategy } from "../../index.js";
import { drawRace } from "../picture/race.js";
import { shape, text, toXml } from "../picture/shape.js";

const source = await readFile("src/playground/page/welcome.defeq", "utf8");
const { batch, goals } = parse(source);
const checker = new Checker();

async function run(strategy: Strategy): Promise<ConvertResult> {
  const { results } = await checker.convert({
    ...batch,
    goals: [batch.goals[0]],
    options: { strategy, profile: true },
  });
  if (results[0].verdict !== goals[0].expected) throw new Error(`${strategy} answered ${results[0].verdict}`);
  return results[0];
}

const results = {
  race: await run("race"),
  arguments_first: await run("arguments_first"),
  unfold_first: await run("unfold_first"),
};
await checker.close();

const statement = source.slice(source.indexOf(":", goals[0].start) + 1, goals[0].end).replace(/\s+/g, " ");
const heading = {
  shapes: [
    text(0, 14, "statement", statement.trim()),
    text(
      0,
      35,
      "note",
      "exp2 n is 2ⁿ in unary, and zero ignores its argument: the left parts want unfolding, the right parts do not.",
    ),
  ],
  height: 40,
};
const picture = drawRace(results, { width: 800, heading, margin: 24 });
const { width, height } = picture.attributes;
picture.attributes.xmlns = "http://www.w3.org/2000/svg";
picture.children.unshift(
  shape("title", {}, "A race, and the steps of the two fixed strategies"),
  shape("style", {}, (await readFile("src/playground/picture/race.css", "utf8")).replace(/\s+/g, " ")),
  shape("rect", { class: "card", x: 0.5, y: 0.5, width: Number(width) - 1, height: Number(height) - 1, rx: 12 }),
);
await writeFile("docs/race.svg", `${toXml(picture)}\n`);
