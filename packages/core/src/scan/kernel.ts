import { kernelBase64 } from "./kernel.generated.js";

/** The kernel's exports, which assembly/ documents, and two views of its memory. */
export interface Kernel {
  readonly memory: Uint8Array;
  readonly words: Int32Array;
  scan(
    length: number,
    origin: number,
    tape: number,
    tapeOrigin: number,
    maxDepth: number,
    pruneBytes: number,
    resumes: number,
  ): number;
  scanStringPart(length: number): number;
  skip(from: number, length: number, isLast: number, count: number, hintLength: number): number;
}

/** Gives `undefined` where WebAssembly or its SIMD instructions are missing or forbidden. */
export function loadKernel(): Kernel | undefined {
  try {
    const code = atob(kernelBase64());
    const binary = new Uint8Array(code.length);
    for (let i = 0; i < code.length; i++) binary[i] = code.charCodeAt(i);
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
    const { buffer } = exports.memory as WebAssembly.Memory;
    return {
      ...(exports as unknown as Kernel),
      memory: new Uint8Array(buffer),
      words: new Int32Array(buffer),
    };
  } catch {
    return undefined;
  }
}
