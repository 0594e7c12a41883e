import { asBytes, concat } from "../../text/bytes.js";
import { encode } from "../../text/encode.js";

/** The input copies what it is given, so a huge chunk goes in a little at a time. */
const SLICE_LENGTH = 131072;
const UNITS_AT_ONCE = 4096;

type Encoding = "as it is" | "utf-16le" | "utf-16be";

/** `undefined` while there are too few bytes to tell. */
function encodingOf([a, b, c, d]: Uint8Array, isAll: boolean): Encoding | undefined {
  if (!isAll && d === undefined && !(a < 0xfe)) return undefined;
  if (a === 0xfe && b === 0xff) return "utf-16be";
  // UTF-32's mark starts with that of UTF-16. It is left as it is, for its record's error to name.
  return a === 0xff && b === 0xfe && (c !== 0 || d !== 0) ? "utf-16le" : "as it is";
}

/**
 * Turns a source's chunks into UTF-8. What was not valid in the source stays invalid, so that its record is
 * reported: `TextDecoder` would replace it silently.
 */
export class Transcoder {
  private encoding: Encoding | undefined = undefined;
  /** Bytes that need the next chunk to be understood, and the same for half a surrogate pair. */
  private heldBytes: number[] = [];
  private heldText = "";
  private chunk: string | Uint8Array = "";
  private taken = 0;

  get isEmpty(): boolean {
    return this.taken >= this.chunk.length;
  }

  add(chunk: unknown): void {
    const own = typeof chunk === "string" ? chunk : asBytes(chunk);
    if (own === undefined)
      throw new TypeError(`A chunk must be bytes or a string, not ${chunk === null ? "null" : typeof chunk}`);
    this.chunk = own;
    this.taken = 0;
  }

  /** The next part of the chunk that was added. */
  take(length = SLICE_LENGTH): Uint8Array {
    const { chunk, taken } = this;
    this.taken += length;
    return typeof chunk === "string"
      ? this.fromText(chunk.slice(taken, this.taken))
      : this.fromBytes(chunk.subarray(taken, this.taken), false);
  }

  /** What was held back for more that never came. */
  flush(): Uint8Array {
    const rest = this.fromBytes(new Uint8Array(0), true);
    return concat([rest, encode(this.heldText), Uint8Array.from(this.heldBytes, () => 0xff)]);
  }

  private fromBytes(chunk: Uint8Array, isLast: boolean): Uint8Array {
    const bytes = this.heldBytes.length === 0 ? chunk : concat([Uint8Array.from(this.heldBytes), chunk]);
    this.encoding ??= encodingOf(bytes, isLast);
    this.heldBytes = this.encoding === undefined ? [...bytes] : [];
    if (this.encoding === undefined) return new Uint8Array(0);
    return this.encoding === "as it is" ? bytes : this.fromUtf16(bytes);
  }

  private fromUtf16(bytes: Uint8Array): Uint8Array {
    const low = this.encoding === "utf-16le" ? 0 : 1;
    const units: number[] = [];
    let text = "";
    for (let at = 0; at + 1 < bytes.length; at += 2) {
      if (units.push(bytes[at + low] | (bytes[at + 1 - low] << 8)) === UNITS_AT_ONCE)
        text += String.fromCharCode(...units.splice(0));
    }
    if (bytes.length % 2 === 1) this.heldBytes = [bytes[bytes.length - 1]];
    return this.fromText(text + String.fromCharCode(...units));
  }

  private fromText(chunk: string): Uint8Array {
    const text = this.heldText + chunk;
    const endsInHalf = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.heldText = endsInHalf ? text.slice(-1) : "";
    return encode(endsInHalf ? text.slice(0, -1) : text);
  }
}

/** A whole input. UTF-8 bytes are not copied. */
export function toUtf8(whole: unknown): Uint8Array {
  const transcoder = new Transcoder();
  transcoder.add(whole);
  const [bytes, last] = [transcoder.take(Number.POSITIVE_INFINITY), transcoder.flush()];
  return last.length === 0 ? bytes : concat([bytes, last]);
}
