import { NodeBuffer } from "../text/node-buffer.js";
import { kernelHex } from "./kernel.generated.js";

/** Two views of a kernel's memory. */
export interface KernelMemory {
  readonly memory: Uint8Array;
  readonly words: Int32Array;
}

/** The kernel's exports, which assembly/ documents. */
export interface Kernel extends KernelMemory {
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

function fromHex(hex: string): Uint8Array {
  if (NodeBuffer !== undefined) return NodeBuffer.from(hex, "hex");
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

/** Gives `undefined` where WebAssembly or its SIMD instructions are missing or forbidden. */
export function instantiate<Exports extends KernelMemory>(
  hex: string,
  imports?: Record<string, Record<string, CallableFunction>>,
): Exports | undefined {
  try {
    const { exports } = new WebAssembly.Instance(
      new WebAssembly.Module(fromHex(hex) as Uint8Array<ArrayBuffer>),
      imports,
    );
    const { buffer } = exports.memory as WebAssembly.Memory;
    return {
      ...exports,
      memory: new Uint8Array(buffer),
      words: new Int32Array(buffer),
    } as unknown as Exports;
  } catch {
    return undefined;
  }
}

export function loadKernel(): Kernel | undefined {
  return instantiate<Kernel>(kernelHex());
}
