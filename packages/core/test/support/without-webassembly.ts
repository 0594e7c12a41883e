import { activeScanner } from "../../src/index.js";
import { batchScanner } from "../../src/scan/batch.js";

// The scanner is chosen once, at first use, so the test runner can have WebAssembly back afterwards.
const { WebAssembly } = globalThis;
Object.assign(globalThis, { WebAssembly: undefined });
const chosen = activeScanner();
batchScanner();
Object.assign(globalThis, { WebAssembly });
if (chosen !== "plain") throw new Error(`Expected the plain scanner, got ${chosen}`);
