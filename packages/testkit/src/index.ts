/**
 * The conformance suite for dparval backends.
 *
 * @module
 */
export type { Backend, Limitation } from "./conformance/backend.js";
export { describeBackend } from "./conformance/describe-backend.js";
