import { BACKSLASH, QUOTE, SPACE } from "./ascii.js";
import { allocate, concat, copy } from "./bytes.js";
import { NodeBuffer, type NodeBytes } from "./node-buffer.js";

const SHORT_TEXT = 48;
const SCRATCH_BYTES = 98304;
const ARGUMENTS_AT_ONCE = 4096;

let scratch: NodeBytes | undefined;

export function isShortAscii(text: string, longest = SHORT_TEXT): boolean {
  if (text.length > longest) return false;
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x7f) return false;
  return true;
}

export function writeAscii(text: string, target: Uint8Array, at: number): void {
  for (let i = 0; i < text.length; i++) target[at + i] = text.charCodeAt(i);
}

function encodeWellFormed(text: string): Uint8Array {
  if (NodeBuffer === undefined) return new TextEncoder().encode(text);
  if (text.length * 3 > SCRATCH_BYTES) return NodeBuffer.from(text);
  // `Buffer.from` measures the text first. On Node 24 this takes 1.4 µs against 4 for 8 KB.
  scratch ??= NodeBuffer.allocUnsafe(SCRATCH_BYTES);
  const bytes = allocate(scratch.write(text));
  copy(scratch, 0, bytes.length, bytes, 0);
  return bytes;
}

/** The three bytes of its code. They are not UTF-8, so the scanner reports what U+FFFD would hide. */
function encodeSurrogate(surrogate: string): Uint8Array {
  const code = surrogate.charCodeAt(0);
  return Uint8Array.of(0xed, 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f));
}

export function encode(text: string): Uint8Array {
  if ((text as string & { isWellFormed(): boolean }).isWellFormed()) return encodeWellFormed(text);
  return concat(
    text.split(/(\p{Surrogate})/u).map((part, i) => (i % 2 ? encodeSurrogate : encodeWellFormed)(part)),
  );
}

/** `text` with one character for each of its UTF-8 bytes: the form in which it is compared with raw input. */
export function byteString(text: string): string {
  if (isShortAscii(text)) return text;
  const bytes = encode(text);
  if (bytes.length === text.length) return text;
  // Joining single characters would take a heap object for each.
  let raw = "";
  for (let at = 0; at < bytes.length; at += ARGUMENTS_AT_ONCE)
    raw += String.fromCharCode.apply(
      undefined,
      bytes.subarray(at, at + ARGUMENTS_AT_ONCE) as unknown as number[],
    );
  return raw;
}

/** Whether `text` is its own spelling in a JSON string, with one byte for each character. */
function isPlainAscii(text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < SPACE || code > 0x7f || code === QUOTE || code === BACKSLASH) return false;
  }
  return true;
}

/** `text` as a JSON string. */
export function quote(text: string): string {
  return text.length <= SHORT_TEXT && isPlainAscii(text) ? `"${text}"` : JSON.stringify(text);
}
