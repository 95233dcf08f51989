/** A Vitest reporter. CI installs every program that a test needs, so there a skipped test is a failure. */

/**
 * Tests of what some versions lack: of Rocq, whose tests fail without any prover, and of Node, which has zstd from 22.15.
 * A container may forbid network namespaces.
 */
const MAY_SKIP = [/ in a network namespace /, /^test\/clients\/rocq/, /^test\/http\/compression.* zstd /];

export default class NoSkips {
  onTestRunEnd(modules) {
    for (const { relativeModuleId, children } of modules) {
      for (const { fullName } of children.allTests("skipped")) {
        const test = `${relativeModuleId} > ${fullName}`;
        if (MAY_SKIP.some((pattern) => pattern.test(test))) continue;
        console.error(`Skipped, which .ci/no-skips.js does not allow: ${test}`);
        process.exitCode = 1;
      }
    }
  }
}
