import { expect, onTestFinished, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { build, Checker } from "../../src/index.js";
import { serving } from "../cli/command.js";

const { app, lam, variable } = build;

test("a Checker and a Client take a term too deep for JSON.stringify", async () => {
  const deep = Array.from({ length: 50_000 }).reduce((term) => app(lam(variable(0)), term), build.sort(0));
  const checker = new Checker({ workers: 1 });
  onTestFinished(() => checker.close());
  for (const service of [checker, new Client(await serving())]) {
    const { results } = await service.convert({ goals: [{ lhs: deep, rhs: build.sort(0) }] });
    expect(results).toMatchObject([{ verdict: "convertible" }]);
  }
});
