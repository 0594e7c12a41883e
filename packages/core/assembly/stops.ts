// A first pass marks, in a bitmap, every byte at which a string must be looked at: quotes,
// backslashes and control characters. Finding a string's end then takes one load for 56 bytes.
import { INPUT_AT, STOPS_AT } from "../src/scan/layout";
import { isUtf8 } from "./utf8";
import { BACKSLASHES, padWithZeros, repeated, SPACES, X02 } from "./vectors";

// @inline
function stopsIn(bytes: v128, twos: v128, spaces: v128, backslashes: v128): i32 {
  // Flipping bit 1 puts the quote at 0x20, right above the control characters.
  const flipped = v128.xor(bytes, twos);
  return i8x16.bitmask(
    v128.or(i8x16.eq(i8x16.min_u(flipped, spaces), flipped), i8x16.eq(bytes, backslashes)),
  );
}

/** Fills the bitmap for a window of `length` bytes, and says whether the window is UTF-8. */
export function markStops(length: usize): bool {
  padWithZeros(INPUT_AT + length);
  const twos = repeated(X02);
  const spaces = repeated(SPACES);
  const backslashes = repeated(BACKSLASHES);
  // The run of blocks with bytes above ASCII that is yet to be checked.
  let runStart: usize = 0;
  for (let at: usize = 0; at <= length; at += 64) {
    const a = v128.load(at, INPUT_AT);
    const b = v128.load(at, INPUT_AT + 16);
    const c = v128.load(at, INPUT_AT + 32);
    const d = v128.load(at, INPUT_AT + 48);
    store<u16>(at >> 3, stopsIn(a, twos, spaces, backslashes), STOPS_AT);
    store<u16>(at >> 3, stopsIn(b, twos, spaces, backslashes), STOPS_AT + 2);
    store<u16>(at >> 3, stopsIn(c, twos, spaces, backslashes), STOPS_AT + 4);
    store<u16>(at >> 3, stopsIn(d, twos, spaces, backslashes), STOPS_AT + 6);
    if (i8x16.bitmask(v128.or(v128.or(a, b), v128.or(c, d)))) {
      if (!runStart) runStart = INPUT_AT + at;
    } else if (runStart) {
      if (!isUtf8(runStart, INPUT_AT + at)) return false;
      runStart = 0;
    }
  }
  return !runStart || isUtf8(runStart, INPUT_AT + length);
}

/** At least 57 bits of the bitmap, from `at` on. */
// @inline
export function stopsFrom(at: usize): u64 {
  return load<u64>(at >> 3, STOPS_AT) >> (at & 7);
}

/** The first stop at or after `from`. The zero after the window is one. */
// @inline
export function nextStop(from: usize): usize {
  const near = stopsFrom(from);
  if (near) return from + <usize>ctz(near);
  let at = from + 56;
  while (!stopsFrom(at)) at += 56;
  return at + <usize>ctz(stopsFrom(at));
}
