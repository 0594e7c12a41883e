import { asBytes, concat } from "../text/bytes.js";
import { encode } from "../text/encode.js";

const UNITS_AT_ONCE = 4096;

/**
 * Turns a source's chunks into UTF-8. What was not valid in the source stays invalid, so that its record is
 * reported: `TextDecoder` would replace it silently.
 */
export class Transcoder {
  private encoding: "unknown" | "utf-8" | "utf-16le" | "utf-16be" = "unknown";
  /** A byte whose partner is in the next chunk, and the same for half a surrogate pair. */
  private heldByte: number | undefined = undefined;
  private heldText = "";

  convert(chunk: unknown): Uint8Array {
    if (typeof chunk === "string") return this.fromText(chunk);
    let bytes = asBytes(chunk);
    if (bytes === undefined)
      throw new TypeError(`A chunk must be bytes or a string, not ${chunk === null ? "null" : typeof chunk}`);
    if (this.heldByte !== undefined) bytes = concat([Uint8Array.of(this.heldByte), bytes]);
    this.heldByte = undefined;
    if (this.encoding === "unknown" && bytes.length > 0 && (bytes[0] < 0xfe || bytes.length > 1)) {
      const mark = (bytes[0] << 8) | bytes[1];
      this.encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
    }
    return this.encoding === "utf-8" ? bytes : this.fromUtf16(bytes);
  }

  /** What was held back for a partner that never came. */
  flush(): Uint8Array {
    const text = encode(this.heldText);
    return this.heldByte === undefined ? text : concat([text, Uint8Array.of(0xff)]);
  }

  private fromUtf16(bytes: Uint8Array): Uint8Array {
    const low = this.encoding === "utf-16le" ? 0 : 1;
    const units: number[] = [];
    let text = "";
    for (let at = 0; at + 1 < bytes.length; at += 2) {
      if (units.push(bytes[at + low] | (bytes[at + 1 - low] << 8)) === UNITS_AT_ONCE)
        text += String.fromCharCode(...units.splice(0));
    }
    if (bytes.length % 2 === 1) this.heldByte = bytes[bytes.length - 1];
    return this.fromText(text + String.fromCharCode(...units));
  }

  private fromText(chunk: string): Uint8Array {
    const text = this.heldText + chunk;
    const endsInHalf = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.heldText = endsInHalf ? text.slice(-1) : "";
    return encode(endsInHalf ? text.slice(0, -1) : text);
  }
}
