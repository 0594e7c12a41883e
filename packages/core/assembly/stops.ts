// A first pass marks, in a bitmap, every byte at which a string must be looked at: quotes,
// backslashes and control characters. Finding a string's end then takes one load for 56 bytes.
import { INPUT_AT, STOPS_AT } from "../src/scan/kernel-memory";
import { isUtf8 } from "./utf8";
import {
  BACKSLASHES,
  BLOCK_BYTES,
  padWithZeros,
  QUOTE_FLIPS,
  repeated,
  SPACES,
  VECTOR_BYTES,
} from "./vectors";

/** The whole bytes of the bitmap that one load gives, wherever in a byte it starts, cover this many positions. */
export const STOPS_PER_LOAD = 56;

// @inline
function stopsIn(bytes: v128, flips: v128, spaces: v128, backslashes: v128): i32 {
  const flipped = v128.xor(bytes, flips);
  return i8x16.bitmask(
    v128.or(i8x16.eq(i8x16.min_u(flipped, spaces), flipped), i8x16.eq(bytes, backslashes)),
  );
}

/** Once `markStops` has failed: the window is UTF-8 up to here. */
export let soundLength: usize = 0;

/** Fills the bitmap for the bytes from `from`, a multiple of 64, to `length`, and says whether they are UTF-8. */
export function markStops(from: usize, length: usize): bool {
  padWithZeros(INPUT_AT + length);
  const flips = repeated(QUOTE_FLIPS);
  const spaces = repeated(SPACES);
  const backslashes = repeated(BACKSLASHES);
  // The run of blocks with bytes above ASCII that is yet to be checked.
  let runStart: usize = 0;
  for (let at = from; at <= length; at += BLOCK_BYTES) {
    const a = v128.load(at, INPUT_AT);
    const b = v128.load(at, INPUT_AT + VECTOR_BYTES);
    const c = v128.load(at, INPUT_AT + 2 * VECTOR_BYTES);
    const d = v128.load(at, INPUT_AT + 3 * VECTOR_BYTES);
    store<u16>(at >> 3, stopsIn(a, flips, spaces, backslashes), STOPS_AT);
    store<u16>(at >> 3, stopsIn(b, flips, spaces, backslashes), STOPS_AT + 2);
    store<u16>(at >> 3, stopsIn(c, flips, spaces, backslashes), STOPS_AT + 4);
    store<u16>(at >> 3, stopsIn(d, flips, spaces, backslashes), STOPS_AT + 6);
    if (i8x16.bitmask(v128.or(v128.or(a, b), v128.or(c, d)))) {
      if (!runStart) {
        runStart = INPUT_AT + at;
        soundLength = at;
      }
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
  let at = from + STOPS_PER_LOAD;
  while (!stopsFrom(at)) at += STOPS_PER_LOAD;
  return at + <usize>ctz(stopsFrom(at));
}
