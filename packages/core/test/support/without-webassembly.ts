import { activeScanner, compileTransform, Value } from "../../src/index.js";

// The scanner is chosen once, at first use, so the test runner can have WebAssembly back afterwards.
const { WebAssembly } = globalThis;
Object.assign(globalThis, { WebAssembly: undefined });
const chosen = activeScanner();
// So is the kernel for batches and transforms.
compileTransform({})(Value.fromText("1"));
Object.assign(globalThis, { WebAssembly });
if (chosen !== "plain") throw new Error(`Expected the plain scanner, got ${chosen}`);
