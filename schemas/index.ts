export { checkBatch, checkConvertGoal, checkEnvironment, checkNormalizeGoal, checkVerifyGoal } from "./check.js";
