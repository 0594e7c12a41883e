// V8 rebuilds a vector literal at every use, in four instructions. One loaded from memory
// before a loop stays in a register.
const REPEATED = memory.data(288, 16);
const BYTES = memory.data<u8>([
  0x02, 0x09, 0x0a, 0x0d, 0x0f, 0x20, 0x22, 0x2c, 0x46, 0x5c, 0x60, 0x70, 0x75, 0x7b, 0x7d, 0x80, 0x26, 0x7f,
]);
for (let i: usize = 0; i < 18; i++) v128.store(REPEATED + i * 16, i8x16.splat(load<u8>(BYTES + i)));

export const X02 = 0;
export const TABS = 1;
export const LINE_FEEDS = 2;
export const RETURNS = 3;
export const X0F = 4;
export const SPACES = 5;
export const QUOTES = 6;
export const COMMAS = 7;
export const X46 = 8;
export const BACKSLASHES = 9;
export const X60 = 10;
export const X70 = 11;
export const X75 = 12;
export const OPEN_BRACES = 13;
export const CLOSE_BRACES = 14;
export const X80 = 15;
export const X26 = 16;
export const X7F = 17;

/** Sixteen copies of one of the bytes named above. */
// @inline
export function repeated(name: i32): v128 {
  return v128.load(REPEATED + <usize>name * 16);
}

/** One bit for each of 64 lanes. */
// @inline
export function bitmask64(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32>(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  const high = <u32>(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16));
  return <u64>low | ((<u64>high) << 32);
}

/** Overwrites what an earlier input left after `end`. A zero byte is valid nowhere in JSON. */
// @inline
export function padWithZeros(end: usize): void {
  const zeros = i8x16.splat(0);
  v128.store(end, zeros);
  v128.store(end, zeros, 16);
  v128.store(end, zeros, 32);
  v128.store(end, zeros, 48);
}
