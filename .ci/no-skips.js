/** A Vitest reporter. CI installs every program that a test needs, so there a skipped test is a failure. */

/** These skip only what their version of Rocq lacks, and fail without a prover. */
const MAY_SKIP = /^test\/clients\/rocq/;

export default class NoSkips {
  onTestRunEnd(modules) {
    for (const { relativeModuleId, children } of modules) {
      if (MAY_SKIP.test(relativeModuleId)) continue;
      for (const { fullName } of children.allTests("skipped")) {
        console.error(`Skipped, which CI does not allow: ${relativeModuleId} > ${fullName}`);
        process.exitCode = 1;
      }
    }
  }
}
