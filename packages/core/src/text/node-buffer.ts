// Core is typed without Node's declarations, and runs where this global is missing.
export interface NodeBytes extends Uint8Array {
  toString(encoding?: undefined, from?: number, to?: number): string;
  write(text: string): number;
}

interface BufferClass {
  new (): NodeBytes;
  allocUnsafe(size: number): NodeBytes;
  allocUnsafeSlow(size: number): NodeBytes;
  from(text: string, encoding?: "hex"): NodeBytes;
  from(buffer: ArrayBufferLike, offset: number, length: number): NodeBytes;
}

export const NodeBuffer = /* @__PURE__ */ (() =>
  (globalThis as { Buffer?: unknown }).Buffer as BufferClass | undefined)();
