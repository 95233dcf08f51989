import { describe, expect, test } from "vitest";
import { shared, start, until } from "../support/service.js";
import { CHROMIUM, check, finishedPicture, pages, status, type } from "./browser.js";

const NAT = "data nat := O | S n\n";
const LOOP = "goal spin x : (fun y => y y) (fun y => y y) =? x";
const texts = (page, selector) => page.locator(selector).allTextContents();

describe.skipIf(!CHROMIUM)("in a browser", () => {
  const server = shared();
  const open = pages();

  test("a newcomer sees verdicts, and a race that beats both fixed strategies", async () => {
    const page = await open(server.url);
    await status(page, "4 goals: all as expected");
    expect(await texts(page, ".goal .verdict")).toEqual([
      "convertible",
      "convertible",
      "convertible",
      "not convertible",
    ]);
    const label = await finishedPicture(page).getAttribute("aria-label");
    const [race, ...fixed] = label.match(/[\d,]+(?= steps)/g).map((steps) => Number(steps.replaceAll(",", "")));
    expect(fixed.map((steps) => steps > 50 * race)).toEqual([true, true]);
    expect(await texts(page, ".branch .outcome")).toEqual(expect.arrayContaining(["answered", "won"]));
    expect(await texts(page, ".token-keyword")).toContain("match");

    await page.locator(".cm-line", { hasText: "goal differs" }).click({ position: { x: 40, y: 8 } });
    expect(await page.locator(".witness").textContent()).toMatch(/argument 1 of pair.*false.*true/);
  });

  test.each(["The paper's problems", "A tour of the syntax"])("%s: every goal is as expected", async (title) => {
    const page = await open(server.url);
    await status(page, "4 goals: ");
    await page.selectOption("#examples", title);
    await status(page, /^(?!4 )\d+ goals: /);
    expect(await page.locator("#status").textContent()).toMatch(/all as expected/);
  });

  test("a slip is marked as it is typed, explained and mended", async () => {
    const page = await open(server.url);
    await type(page, `${NAT}def double n := n\ngoal : duoble 1 = 1`);
    const mark = page.locator(".cm-lintRange-error");
    expect(await mark.textContent()).toBe("duoble");
    await page.click("#run");
    await status(page, "Line 3, column 8: unknown name duoble; did you mean double?");
    await mark.hover();
    await page.locator(".cm-diagnosticAction").click();
    await page.click("#run");
    await status(page, "1 goal: all as expected");
  });

  test("what the service refuses is marked in its place", async () => {
    const page = await open(server.url);
    await check(page, `${NAT}set_option deadlineMs 999999999999\ngoal : 1 = 1`);
    await status(page, "Line 2, column 1:");
    expect((await texts(page, ".cm-lintRange-error")).join("")).toContain("deadlineMs");
  });

  test("a false claim, a spent limit and a normal form are told apart", async () => {
    const page = await open(server.url);
    await check(
      page,
      `${NAT}set_option goalFuel 5000\ngoal wrong : 1 = 2\n${LOOP}\nnormalize form f : (fun x => f x x) 2`,
    );
    await status(page, "3 goals: 1 not as expected, 1 unknown");
    expect(await texts(page, ".goal .verdict")).toEqual(["not convertible", "unknown: fuel", "normal form"]);
    await page.locator(".goal", { hasText: "spin" }).click();
    await page.locator("#picture svg[aria-label*='unfold first: no answer']").waitFor();
    await page.locator(".goal .name", { hasText: "form" }).click();
    expect(await page.locator(".term").textContent()).toBe("f 2 2");
  });

  test("hostile names stay text", async () => {
    const name = "<img src=x onerror=alert(1)></text><script>alert(2)</script>";
    const [hostile, other] = [JSON.stringify(name), JSON.stringify(`\u202e${"long".repeat(500)}`)];
    const page = await open(server.url, { viewport: { width: 360, height: 700 } });
    await check(
      page,
      `axiom ${other} axiom "__proto__" def ${hostile} x := x
       goal ${hostile} : ${hostile} ${other} != ${hostile} "__proto__"`,
    );
    await status(page, "1 goal: all as expected");
    await finishedPicture(page).waitFor();
    expect(await page.locator(".goal .name").textContent()).toBe(name);
    expect(await page.locator(".witness").textContent()).toContain("<img src=x");
    expect(await page.locator(".branch title").first().textContent()).toContain("<img src=x");
    expect(await page.locator("main img:not(.cm-widgetBuffer), main script").count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    await check(page, `goal : ${hostile} = x`);
    await status(page, name);
  });

  test.each([320, 700, 1000, 1800])("at a width of %i nothing overflows", async (width) => {
    const page = await open(server.url, { viewport: { width, height: 800 }, colorScheme: "dark" });
    await finishedPicture(page).waitFor();
    const outside = await page.evaluate(() => {
      const frame = document.querySelector("#picture svg").getBoundingClientRect();
      const spills = (box) => box.left < frame.left - 2 || box.right > frame.right + 2 || box.bottom > frame.bottom + 2;
      const labels = [...document.querySelectorAll("#picture text")];
      return labels.filter((label) => spills(label.getBoundingClientRect())).map((label) => label.textContent);
    });
    expect(outside).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  });

  test("an edit outlasts a look at an example, and a reload", async () => {
    const page = await open(server.url);
    await type(page, "goal mine x : x = x");
    await page.selectOption("#examples", "Why race?");
    await page.reload();
    await status(page, "1 goal: all as expected");
    expect(await page.locator("#examples").inputValue()).toBe("Your text");
  });

  test("Stop ends a goal's work on the service, and keeps the other answers", async () => {
    const page = await open(server.url);
    await check(page, `set_option goalFuel 1_000_000_000_000 set_option deadlineMs 600000\n${LOOP}\ngoal _ x : x = x`);
    await status(page, "Checking: 1 of 2 goals");
    await page.click("#stop");
    await status(page, "Stopped: 1 of 2 goals");
    expect(await texts(page, ".goal .verdict")).toEqual(["not answered", "convertible"]);
    await until(async () => /^defeq_requests_in_progress 0$/m.test((await server.get("/metrics")).text));
  });

  test("a service that has gone is reported", async () => {
    const brief = await start({ workers: 1, maxFuel: 100_000 });
    const page = await open(brief.url);
    expect(await finishedPicture(page).getAttribute("aria-label")).toMatch(/arguments first: no answer/);
    await brief.close();
    await page.click("#run");
    await status(page, "the service cannot be reached");
  });

  test("with a token, the page asks for it, and again if it is wrong", async () => {
    const guarded = await start({ workers: 1, authToken: "s3cret", maxFuel: 100_000 });
    const page = await open(guarded.url, { httpCredentials: { username: "", password: "s3cret" } });
    await page.fill("#token", "guess");
    await page.keyboard.press("Enter");
    await status(page, "token is wrong");
    await page.fill("#token", "s3cret");
    await page.keyboard.press("Enter");
    await status(page, "all as expected");
    await page.reload();
    await status(page, "all as expected");
    expect(await page.locator("#login").isVisible()).toBe(false);
  });

  test.each([undefined, "s3cret"])("/docs runs its example (token: %s)", async (authToken) => {
    const { url } = await start({ workers: 1, authToken });
    const page = await open(`${url}/docs`, { httpCredentials: { username: "", password: "s3cret" } });
    if (authToken) {
      await page.locator(".auth-wrapper .authorize").click();
      await page.locator(".modal-ux input").fill(authToken);
      await page.locator(".modal-ux button.authorize").click();
      await page.locator(".modal-ux .btn-done").click();
    }
    await page.locator('.opblock-summary-path[data-path="/v1/convert"]').click();
    await page.getByRole("button", { name: "Try it out" }).click();
    await page.getByRole("button", { name: "Execute" }).click();
    expect(await page.locator(".live-responses-table tbody").textContent()).toMatch(/^200.*"convertible"/s);
  });
});
