/** The main path through the page, in each browser. Puppeteer drives both, since Playwright cannot drive Firefox ESR. */
import puppeteer from "puppeteer-core";
import { expect, onTestFinished, test } from "vitest";
import { shared } from "../support/service.js";
import { CHROMIUM, FIREFOX } from "./browser.js";

const server = shared();

test.for([
  { browser: "chrome", executablePath: CHROMIUM, args: ["--no-sandbox"] },
  { browser: "firefox", executablePath: FIREFOX, protocol: "webDriverBiDi" },
])(
  "in $browser, a newcomer sees a race that beats both fixed strategies, and writes a goal",
  async (launch, { skip }) => {
    skip(launch.executablePath === undefined);
    const browser = await puppeteer.launch({
      ...launch,
      timeout: 100_000,
      defaultViewport: { width: 1300, height: 900 },
    });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const faults = [];
    page.setDefaultTimeout(100_000);
    page.on("pageerror", (error) => faults.push(error.message));
    const texts = (selector) => page.$$eval(selector, (nodes) => nodes.map((node) => node.textContent));
    const shows = (selector, text) =>
      expect.poll(async () => (await texts(selector)).join(), { timeout: 100_000 }).toMatch(text);

    await page.goto(server.url);
    await shows("#status", "4 goals: all as expected");
    expect(await texts(".goal .verdict")).toEqual(["convertible", "convertible", "convertible", "not convertible"]);
    const picture = await page.waitForSelector("#picture svg:not([aria-label*=running])");
    const label = await picture.evaluate((node) => node.getAttribute("aria-label"));
    const [race, ...fixed] = label.match(/[\d,]+(?= steps)/g).map((steps) => Number(steps.replaceAll(",", "")));
    expect(fixed.map((steps) => steps > 50 * race)).toEqual([true, true]);
    expect(await texts(".branch .outcome")).toEqual(expect.arrayContaining(["answered", "won"]));
    expect(await texts(".token-keyword")).toContain("match");

    await page.click(".cm-line.no");
    await shows(".witness", /argument 1 of pair.*false.*true/);

    await page.keyboard.down("Control");
    await page.keyboard.press("a");
    await page.keyboard.up("Control");
    await page.keyboard.type("goal mine x y : x = y");
    await page.click("#run");
    await shows("#status", "1 goal: 1 not as expected");
    await page.reload();
    await shows("#status", "1 goal: 1 not as expected");
    expect(faults).toEqual([]);
  },
);
