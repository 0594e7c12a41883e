// Cluster hash slots. The package that ioredis 5 uses for this misreads keys such as `a{}b}`.

const SLOTS = 16_384;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

/** CRC-16/XMODEM. */
function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (let i = 0; i < bytes.length; i++) {
    let top = (crc >> 8) ^ bytes[i];
    top ^= top >> 4;
    crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xffff;
  }
  return crc;
}

/** The slot of a key as the server sees it, prefix included. */
export function slotOf(name: string): number {
  const bytes = Buffer.from(name);
  const open = bytes.indexOf(OPEN_BRACE);
  const close = open < 0 ? -1 : bytes.indexOf(CLOSE_BRACE, open);
  return crc16(close > open + 1 ? bytes.subarray(open + 1, close) : bytes) % SLOTS;
}

/** Endings are four of the sixteen characters from `@` to `O`, so each stands for a 16-bit number. */
const FIRST_ENDING = "@@@@";

function spell(ending: number, into: Uint8Array): Uint8Array {
  for (let i = 0; i < into.length; i++) into[i] = 0x40 | ((ending >> (12 - 4 * i)) & 0xf);
  return into;
}

let endingsByShift: Uint16Array | undefined;

/** A CRC is linear: swapping one ending for another flips the same bits of it, whatever comes before. */
function tabulateEndings(): Uint16Array {
  const endings = new Uint16Array(SLOTS);
  const scratch = Buffer.from(FIRST_ENDING);
  const first = crc16(scratch);
  for (let ending = 0xffff; ending >= 0; ending--)
    endings[(crc16(spell(ending, scratch)) ^ first) % SLOTS] = ending;
  return endings;
}

/**
 * The first four characters, in alphabetical order, that put `stem` in `slot`; a stem with a hash tag must be there
 * already. Adding a hash tag would not do: no tag can hold a key with a `}`, and none counts after a prefix with `{`
 * or `{}`.
 */
export function endingFor(stem: string, slot: number): string {
  endingsByShift ??= tabulateEndings();
  const ending = endingsByShift[slotOf(stem + FIRST_ENDING) ^ slot];
  return String.fromCharCode(...spell(ending, new Uint8Array(FIRST_ENDING.length)));
}
