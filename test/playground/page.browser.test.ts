import axe from "axe-core";
import { describe, expect, test } from "vitest";
import { shared, start, until } from "../support/service.js";
import { CHROMIUM, check, ENDLESS, finishedPicture, LOOP, pages, status, texts, type } from "./browser.js";

const NAT = "data nat := O | S n\n";

const server = shared();

describe.skipIf(!CHROMIUM)("in a browser", () => {
  const open = pages();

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
    await page.locator("#status:not(.error)", { hasText: "The text has changed" }).waitFor();
    await page.click("#run");
    await status(page, "1 goal: all as expected");
  });

  test("what the service refuses is marked in its place", async () => {
    const page = await open(server.url);
    await check(page, `${NAT}set_option deadlineMs 999999999999\ngoal : 1 = 1`);
    await status(page, "Line 2, column 1:");
    expect((await texts(page, ".cm-lintRange-error")).join("")).toContain("deadlineMs");
    await page.keyboard.type(" ");
    await page.locator("#status:not(.error)", { hasText: "The text has changed" }).waitFor();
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
    const crossed = await page.evaluate(() => {
      const boxes = (selector) =>
        [...document.querySelectorAll(selector)].map((node) => [node, node.getBoundingClientRect()]);
      const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
      const labels = boxes("#picture text").filter(([, box]) => boxes(".fork").some(([, fork]) => meet(box, fork)));
      return labels.map(([label]) => label.textContent);
    });
    expect([crossed, (await page.locator(".fork").count()) > 0]).toEqual([[], true]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  });

  test("on a small laptop, the steps to an answer are in sight", async () => {
    const page = await open(server.url, { viewport: { width: 1366, height: 650 } });
    await status(page, "4 goals: ");
    await page.locator(".goal", { hasText: "differs" }).click();
    await page.locator(".witness").waitFor();
    await finishedPicture(page).waitFor();
    const { y, height } = await page.locator(".strategy").last().boundingBox();
    expect(y + height).toBeLessThan(650 - 16);
  });

  test("a failing goal far down the list is brought into sight, with room for its name", async () => {
    const page = await open(server.url, { viewport: { width: 320, height: 700 } });
    const goals = Array.from({ length: 700 }, (_, i) => `goal number_${i} x y : x = ${i === 600 ? "y" : "x"}`);
    await check(page, goals.join("\n"));
    await status(page, "700 goals: 1 not as expected");
    const name = page.locator(".goal[aria-pressed=true] .name", { hasText: "number_600" });
    const [box, list] = [await name.boundingBox(), await page.locator("#goals").boundingBox()];
    expect([box.y >= list.y, box.y + box.height <= list.y + list.height]).toEqual([true, true]);
    expect(await name.evaluate((node) => node.scrollWidth <= node.clientWidth)).toBe(true);
  });

  test.each(["light", "dark"])("axe finds no fault in the %s page", async (colorScheme) => {
    const page = await open(server.url, { colorScheme });
    await page.evaluate(axe.source);
    const faults = async () => {
      const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
      return violations.flatMap(({ id, nodes }) =>
        nodes.map(({ target, failureSummary }) => `${id}: ${target}: ${failureSummary}`),
      );
    };
    await check(
      page,
      `${NAT}set_option goalFuel 5000 -- Few.\ngoal wrong : 1 = 2\ngoal : 1 = 1\n${LOOP}\nnormalize form : 2`,
    );
    await status(page, "4 goals: 1 not as expected");
    await finishedPicture(page).waitFor();
    expect(await faults()).toEqual([]);
    await check(page, "goal : slip");
    await status(page, "Line 1");
    expect(await faults()).toEqual([]);
  });

  test("Stop stays while the fixed strategies run, and ends them", async () => {
    const page = await open(server.url);
    await check(page, `${ENDLESS} def self x := x x  def first x y := x\ngoal _ x y : first x (self self) = first x y`);
    await status(page, "1 goal: all as expected");
    await page.locator("#picture svg[aria-label*='arguments first: running']").waitFor();
    await page.click("#stop");
    await page.locator("#stop").waitFor({ state: "hidden" });
    expect(await finishedPicture(page).getAttribute("aria-label")).toContain("arguments first: not measured");
    await until(async () => /^defeq_requests_in_progress 0$/m.test((await server.get("/metrics")).text));
  });

  test("the browser asks for the password to open the page, until it is right, and never again", async () => {
    const guarded = await start({ workers: 1, authToken: "s3cret", maxFuel: 100_000 });
    const prompts = [];
    const prepare = async (page) => {
      const session = await page.context().newCDPSession(page);
      session.on("Fetch.requestPaused", ({ requestId }) =>
        session.send("Fetch.continueRequest", { requestId }).catch(() => {}),
      );
      session.on("Fetch.authRequired", ({ requestId, authChallenge }) => {
        const password = prompts.push(authChallenge.realm) === 1 ? "guess" : "s3cret";
        const authChallengeResponse = { response: "ProvideCredentials", username: "anyone", password };
        session.send("Fetch.continueWithAuth", { requestId, authChallengeResponse });
      });
      await session.send("Fetch.enable", { handleAuthRequests: true });
    };
    const page = await open(guarded.url, { prepare });
    await page.fill("#token", "s3cret");
    await page.keyboard.press("Enter");
    await status(page, "4 goals: ");
    await page.reload();
    await status(page, "4 goals: ");
    expect(prompts).toEqual(Array(2).fill("defeq: give the token as the password"));
  });

  test("Stop ends a goal's work on the service, and keeps the other answers", async () => {
    const page = await open(server.url);
    await check(page, `${ENDLESS}\n${LOOP}\ngoal _ x : x = x`);
    await status(page, "Checking: 1 of 2 goals");
    await page.click("#stop");
    await status(page, "Stopped: 1 of 2 goals");
    expect(await texts(page, ".goal .verdict")).toEqual(["not answered", "convertible"]);
    expect(await page.evaluate(() => document.activeElement.id)).toBe("run");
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
    await page.locator("#status:not(.error)", { hasText: "once the token is given" }).waitFor();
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

  test("/docs opens with the token in its address", async () => {
    const { url } = await start({ workers: 1, authToken: "s3cret" });
    const page = await open(`${url.replace("//", "//user:s3cret@")}/docs`);
    expect(await page.locator('.opblock-summary-path[data-path="/v1/convert"]').textContent()).toContain("convert");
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
