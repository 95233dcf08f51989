import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

const onPath = (name) => (process.env.PATH ?? "").split(delimiter).map((directory) => join(directory, name));

function locate(variable, ...names) {
  const path = process.env[variable] ?? names.flatMap(onPath).find(existsSync);
  if (path === undefined)
    console.warn(`Skipping browser tests: there is no ${names[0]} on the PATH, or in ${variable}.`);
  return path;
}

export const CHROMIUM = locate("CHROMIUM", "chromium", "chromium-browser");
export const FIREFOX = locate("FIREFOX", "firefox-esr", "firefox");

/**
 * One browser for a file. Each page fails its test if it throws, breaks its policy, opens a dialog that the test does not
 * listen for, or calls another host. `beside` opens it as another tab of that page's window.
 */
export function pages() {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM });
  });
  afterAll(() => browser?.close());

  return async (url, { beside, prepare, ...options } = {}) => {
    const context =
      beside?.context() ?? (await browser.newContext({ viewport: { width: 1300, height: 900 }, ...options }));
    const page = await context.newPage();
    const faults = [];
    page.setDefaultTimeout(100_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => {
      if (page.listenerCount("dialog") === 1) faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss();
    });
    page.on("console", (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
    page.on("request", (request) => {
      const { origin, protocol } = new URL(request.url());
      if (origin !== new URL(url).origin && protocol !== "data:") faults.push(request.url());
    });
    onTestFinished(async () => {
      await (beside ? page : context).close();
      expect(faults).toEqual([]);
    });
    await prepare?.(page);
    await page.goto(url);
    return page;
  };
}

export const LOOP = "goal spin x : (fun y => y y) (fun y => y y) =? x";
export const ENDLESS = "set_option goalFuel 1_000_000_000_000 set_option deadlineMs 600000";

export const texts = (page, selector) => page.locator(selector).allTextContents();
export const status = (page, text) => page.locator("#status", { hasText: text }).waitFor();
export const finishedPicture = (page) => page.locator("#picture svg:not([aria-label*=running])");

export async function type(page, text) {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export async function check(page, text) {
  await type(page, text);
  await page.keyboard.press("ControlOrMeta+Enter");
}
