/**
 * The conformance suite for dparval backends.
 *
 * @module @dparval/testkit
 */
export type { Backend, Limitation } from "./conformance/backend.js";
export { describeBackend } from "./conformance/describe-backend.js";
