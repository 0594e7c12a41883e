import { loadKernel } from "./kernel.js";
import { plainScanner } from "./plain.js";
import type { Scanner } from "./scanner.js";
import { SimdScanner } from "./simd.js";

let chosen: Scanner | undefined;

function choose(): Scanner {
  const kernel = loadKernel();
  return kernel === undefined ? plainScanner : new SimdScanner(kernel);
}

export function scanner(): Scanner {
  chosen ??= choose();
  return chosen;
}

/**
 * Names the scanner in use, and loads it if this is the first use: `"simd"` for the WebAssembly kernel,
 * `"plain"` where WebAssembly is missing or forbidden. Only speed depends on it.
 */
export function activeScanner(): "simd" | "plain" {
  return scanner().name;
}
