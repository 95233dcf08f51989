/** One goal in detail: its contestants, its normal form, and the runs for its picture. */
import { readFile } from "node:fs/promises";
import axe from "axe-core";
import { describe, expect, test } from "vitest";
import { shared } from "../support/service.js";
import { CHROMIUM, check, ENDLESS, finishedPicture, LOOP, pages, status, texts } from "./browser.js";

const COUNT = "data nat := O | S n  def count n r := match n with | O => r | S p => count p r end\n";
const ROW = "data nat := O | S n  axiom 𝒻  def row n x := match n with | O => x | S p => 𝒻 n (row p x) end\n";

const server = shared();

const row = (page, name) => page.locator(".branch", { has: page.locator(`text:text-is("${name}")`) });
const colour = (shape) => shape.evaluate((node) => getComputedStyle(node).fill);

async function axeFaults(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].target}`);
}

/** Has `answer` answer for the service under one strategy, until the returned function is called. */
async function intercept(page, strategy, answer) {
  let isOn = true;
  await page.route("**/v1/convert", (route) =>
    isOn && route.request().postDataJSON().options.strategy === strategy ? answer(route) : route.continue(),
  );
  return () => {
    isOn = false;
  };
}

describe.skipIf(!CHROMIUM)("in a browser", () => {
  const open = pages();

  test.each(["light", "dark"])("each contestant has its own name, end and colour (%s)", async (colorScheme) => {
    const page = await open(server.url, { colorScheme });
    await check(page, `${COUNT}goal _ x : count 100000 x = x`);
    await status(page, "1 goal: all as expected");
    await finishedPicture(page).waitFor();
    expect(await row(page, "compiled code").locator(".outcome").textContent()).toBe("answered");
    const names = ["arguments first", "unfold first", "compiled code", "try both ways"];
    const colours = await Promise.all(names.map((name) => colour(row(page, name).locator(".life"))));
    const [race, ...fixed] = await Promise.all((await page.locator(".total").all()).map(colour));
    expect(colours.slice(0, 2)).toEqual(fixed);
    expect(new Set([race, ...colours]).size).toBe(5);

    await check(page, `${COUNT}goal : count 50000 (Sort u) != Sort v`);
    await page.locator(".witness").waitFor();
    expect(await row(page, "compiled code").locator(".outcome").textContent()).toBe("gave up");
  });

  test("neither a normal form nor the mark of a fault waits for a loop", async () => {
    const page = await open(server.url);
    await check(page, `${ENDLESS}\n${LOOP}\nnormalize form y : (fun x => x) y`);
    await status(page, "Checking: 1 of 2 goals");
    expect(await texts(page, ".goal .verdict")).toEqual(["running…", "normal form"]);
    await page.locator(".goal", { hasText: "form" }).click();
    expect(await page.locator(".term").textContent()).toBe("y");

    const error = { code: "invalid", detail: "not this one", pointer: "/goals/0" };
    const line = { index: 0, verdict: "unknown", reason: "invalid", error, steps: 0, ms: 0 };
    await page.route("**/v1/normalize", (route) => route.fulfill({ body: `${JSON.stringify(line)}\n{"done":true}\n` }));
    await page.click("#run");
    await page.locator(".cm-lintRange-error", { hasText: "normalize" }).waitFor();
    expect(await texts(page, ".goal .verdict")).toEqual(["running…", "unknown: invalid"]);
  });

  test("when one route fails, the other still answers", async () => {
    const page = await open(server.url);
    await page.route("**/v1/convert", (route) => route.abort());
    await check(page, "goal _ x : x = x\nnormalize form y : y");
    await status(page, "the service cannot be reached");
    await expect
      .poll(() => texts(page, ".goal .verdict"), { timeout: 100_000 })
      .toEqual(["not answered", "normal form"]);
  });

  test("a long normal form says that it is cut, and is shown or downloaded whole", async () => {
    const page = await open(server.url, { viewport: { width: 360, height: 700 } });
    await check(page, `${ROW}normalize long end_ : row 4000 end_`);
    await status(page, "1 goal: ");
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download all").click()]);
    const whole = (await readFile(await download.path(), "utf8")).trimEnd();
    const characters = [...whole];
    expect([whole.startsWith("𝒻 4000 (𝒻 3999"), whole.includes("𝒻 1 end_")]).toEqual([true, true]);
    expect(await page.locator(".term").textContent()).toBe(`${characters.slice(0, 20_000).join("")}…`);
    expect(await page.locator("#finding .offer").textContent()).toContain(
      `Cut after 20,000 of its ${characters.length.toLocaleString("en-US")} characters.`,
    );
    expect(await axeFaults(page)).toEqual([]);

    await page.getByText("Show all").click();
    await page.setViewportSize({ width: 320, height: 600 });
    await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
    expect(await page.locator(".term").textContent()).toBe(whole);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });

  test("a verdict stands without the evidence that the service left out, which is named", async () => {
    const page = await open(server.url);
    const omitted = { certificate: "fuel", plan: "internal", witness: "deadline", profile: "memory" };
    const line = JSON.stringify({ index: 0, verdict: "not_convertible", omitted, steps: 7, ms: 0 });
    await intercept(page, undefined, (route) => route.fulfill({ body: `${line}\n{"done":true}\n` }));
    await check(page, "goal _ x y : x != y");
    await status(page, "1 goal: all as expected");
    expect(await finishedPicture(page).getAttribute("aria-label")).toMatch(/^race: 7 steps/);
    expect(await texts(page, "#finding .verdict, #omitted p")).toEqual([
      "not convertible",
      "No certificate. The steps of the whole check ran out. set_option fuel allows more.",
      "No plan. The service failed on it.",
      "No witness of the difference. Its time ran out. set_option deadlineMs allows more.",
      "No profile, so no branches are drawn. It needs more memory than the service allows.",
    ]);
  });

  const shutDown = '{"index":0,"verdict":"unknown","reason":"cancelled","steps":7,"ms":0}\n{"done":true}\n';
  test.each([
    ["the service cannot be reached", (route) => route.abort()],
    ["too many <b>requests", (route) => route.fulfill({ status: 429, json: { detail: "too many <b>requests" } })],
    ["the service answered 502", (route) => route.fulfill({ status: 502, body: "<html>" })],
    ["the answer broke off", (route) => route.fulfill({ body: '{"index":0,' })],
    ["the answer cannot be read", (route) => route.fulfill({ body: "<html>\n" })],
    ["It was cancelled.", (route) => route.fulfill({ body: shutDown })],
  ])("a fixed strategy's run that fails says why, and runs again: %s", async (why, answer) => {
    const page = await open(server.url);
    const mend = await intercept(page, "unfold_first", answer);
    await check(page, "goal _ x : (fun y => y) x = x");
    await status(page, "1 goal: all as expected");
    await finishedPicture(page).waitFor();
    expect(await texts(page, "#failures li")).toEqual([`always unfold first: ${why}`]);
    mend();
    await page.getByText("Try again").click();
    await page.locator("[data-strategy=unfold_first] .total:not(.open)").waitFor();
    expect(await page.locator("#failed").isVisible()).toBe(false);
  });

  test("a run that was stopped can be started again, and one that spent its fuel has not failed", async () => {
    const page = await open(server.url);
    const mend = await intercept(page, "arguments_first", () => {});
    await check(
      page,
      "set_option goalFuel 5000 def self x := x x def first x y := x\ngoal _ x y : first x (self self) = first x y",
    );
    await status(page, "1 goal: all as expected");
    await page.locator("#picture svg[aria-label$=' steps']").waitFor();
    await page.click("#stop");
    await page.locator("#failures", { hasText: "always arguments first: you stopped it" }).waitFor();
    expect(await axeFaults(page)).toEqual([]);
    mend();
    await page.getByText("Try again").click();
    await page.locator("#picture svg[aria-label*='arguments first: no answer']").waitFor();
    expect(await page.locator("#failed").isVisible()).toBe(false);
  });
});
