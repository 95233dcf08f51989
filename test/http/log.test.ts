import { expect, onTestFinished, test, vi } from "vitest";
import { standardLog } from "../../src/http/log.js";
import { resolveSettings } from "../../src/settings/index.js";

test("the log escapes the controls in an error's message", async () => {
  const message = "a\u001b\u007f\u009b\u202e\u2028\nb";
  const line = await new Promise((resolve) => {
    const write = vi.spyOn(process.stdout, "write").mockImplementation(resolve);
    onTestFinished(() => write.mockRestore());
    standardLog(resolveSettings({}, {})).error({ err: new Error(message) }, "a request failed");
  });
  expect(line).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(line).err.message).toBe(message);
});
