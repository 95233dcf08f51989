import { describe, expect, test } from "vitest";
import { shared } from "../support/service.js";
import { CHROMIUM, pages, status, texts, type } from "./browser.js";

const goal = (name) => `goal ${name} x : x = x`;
const shown = (page) => page.locator(".cm-content").textContent();
const saved = (page) =>
  page.evaluate(() =>
    Object.entries(localStorage)
      .flatMap(([key, text]) => (key.includes("draft") ? text : []))
      .sort(),
  );

describe.skipIf(!CHROMIUM)("a user's text", () => {
  const server = shared({ workers: 1, maxFuel: 100_000 });
  const open = pages();

  test("outlasts a look at an example, an edit of one, an undo and a reload", async () => {
    const page = await open(server.url);
    await type(page, goal("mine"));
    await page.selectOption("#examples", "Why race?");
    await page.reload();
    expect([await shown(page), await page.inputValue("#examples")]).toEqual([goal("mine"), "Your text"]);

    await page.selectOption("#examples", "Why race?");
    await page.locator(".cm-content").press("Space");
    await page.reload();
    expect(await page.inputValue("#examples")).toBe("Your text 2");
    await page.selectOption("#examples", "Your text");
    await page.locator(".cm-content").press("ControlOrMeta+z");
    expect(await shown(page)).toBe(goal("mine"));
    expect(await saved(page)).toEqual([expect.stringContaining("defeq races them"), goal("mine")]);
  });

  test("is not overwritten by another tab", async () => {
    const first = await open(server.url);
    await type(first, goal("begun"));
    const second = await open(server.url, { beside: first });
    expect(await shown(second)).toBe(goal("begun"));
    await type(first, goal("first"));
    await second.locator("option", { hasText: "Your text" }).waitFor({ state: "attached" });
    await second.waitForFunction(() => Object.values(localStorage).some((text) => text.includes("first")));
    await type(second, goal("second"));
    await Promise.all([first.reload(), second.reload()]);
    expect([await shown(first), await shown(second)]).toEqual([goal("first"), goal("second")]);
  });

  test("opens as release 0.1.0 saved it, and is deleted only on a yes", async () => {
    const page = await open(server.url);
    await page.evaluate((text) => localStorage.setItem("defeq.draft.1", text), goal("old"));
    await page.reload();
    await status(page, "1 goal: all as expected");
    page.once("dialog", (dialog) => dialog.dismiss());
    await page.click("#delete");
    expect(await saved(page)).toEqual([goal("old")]);
    page.once("dialog", (dialog) => dialog.accept());
    await page.click("#delete");
    expect([await saved(page), await page.inputValue("#examples")]).toEqual([[], "Why race?"]);
  });

  test("that the browser refuses to store stays in the page, with a warning", async () => {
    const refuse = () => {
      Storage.prototype.setItem = () => {
        throw new DOMException("full", "QuotaExceededError");
      };
    };
    const page = await open(server.url, { prepare: (page) => page.addInitScript(refuse) });
    await type(page, goal("mine"));
    expect(await page.isVisible("#unsaved")).toBe(true);
    await page.selectOption("#examples", "Why race?");
    await page.selectOption("#examples", "Your text");
    expect(await shown(page)).toBe(goal("mine"));
  });

  test("is what the menu names after Back", async () => {
    const page = await open(server.url);
    await type(page, goal("mine"));
    await page.selectOption("#examples", "A tour of the syntax");
    await page.click("nav a[href=docs]");
    await page.waitForURL(/docs/);
    await page.goBack();
    await status(page, /goals?: /);
    const isOwn = (await shown(page)) === goal("mine");
    expect(await texts(page, "option:checked")).toEqual([
      isOwn ? `Your text: ${goal("mine")}` : "A tour of the syntax",
    ]);
  });
});
