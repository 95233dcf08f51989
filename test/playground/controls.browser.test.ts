/** The toolbar, and the ways of giving a token. */
import { once } from "node:events";
import { createServer, request } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { shared } from "../support/service.js";
import { CHROMIUM, check, ENDLESS, LOOP, pages, status, type } from "./browser.js";

const TOKEN = "s3/c:r@t%41";
const server = shared({ workers: 1 });
const guarded = shared({ workers: 1, authToken: TOKEN });
const withPassword = (url, password) => url.replace("//", `//user:${encodeURIComponent(password)}@`);

describe.skipIf(!CHROMIUM)("in a browser", () => {
  const open = pages();

  test.each([320, 390, 1300])("at a width of %i, no control takes the place of Stop", async (width) => {
    const page = await open(server.url, { viewport: { width, height: 700 } });
    const boxes = () => Promise.all(["#examples", "#delete", "#run"].map((id) => page.locator(id).boundingBox()));
    await check(page, `${ENDLESS}\n${LOOP}`);
    await status(page, "Checking: 0 of 1 goal");
    const [stop, before] = [await page.locator("#stop").boundingBox(), await boxes()];
    await page.click("#stop");
    await page.locator("#stop").waitFor({ state: "hidden" });
    expect(await boxes()).toEqual(before);
    const hit = ({ x, y, width, height }) => document.elementFromPoint(x + width / 2, y + height / 2).className;
    expect(await page.evaluate(hit, stop)).toBe("toolbar");
  });

  test("the token form goes while the goals still run", async () => {
    const page = await open(guarded.url, { httpCredentials: { username: "", password: TOKEN } });
    await page.locator("#login").waitFor();
    await type(page, `${ENDLESS}\n${LOOP}\ngoal _ x : x = x`);
    await page.fill("#token", TOKEN);
    await page.keyboard.press("Enter");
    await status(page, "Checking: 1 of 2 goals");
    expect(await page.locator("#login").isVisible()).toBe(false);
  });

  test("a token in the page's address runs the goals, in place of one that is out of date", async () => {
    const prepare = (page) => page.addInitScript(() => sessionStorage.setItem("defeq.token", "old"));
    for (const options of [{}, { prepare }]) {
      const page = await open(withPassword(guarded.url, TOKEN), options);
      await status(page, "4 goals: all as expected");
      expect(await page.locator("#login").isVisible()).toBe(false);
      const looks = () => [getComputedStyle(document.body).display, document.querySelector("h1 img").naturalWidth > 0];
      expect(await page.evaluate(looks)).toEqual(["flex", true]);
      await page.getByText("API").click();
      await page.locator(".opblock").first().waitFor();
    }
  });

  test("the password of a proxy is not taken for a token", async () => {
    const proxy = createServer((incoming, answer) => {
      const { method, url, headers } = incoming;
      if (headers.authorization !== `Basic ${btoa("user:other")}`)
        return answer.writeHead(401, { "www-authenticate": 'Basic realm="proxy"' }).end();
      const forward = (response) => response.pipe(answer.writeHead(response.statusCode, response.headers));
      incoming.pipe(request(server.url + url, { method, headers }, forward).on("error", () => answer.destroy()));
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => proxy.close().closeAllConnections());
    const page = await open(withPassword(`http://127.0.0.1:${proxy.address().port}`, "other"));
    await status(page, "4 goals: all as expected");
  });
});
