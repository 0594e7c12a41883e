// Turns a failed scan into a message. None of this runs until someone asks for the error.
// Errors end up in logs, so a message quotes at most one character of the input, or a word of a fixed list.
import {
  BOM_BYTES,
  COMMA,
  hasBom,
  isCloser,
  isDigit,
  isOpener,
  LINE_FEED,
  QUOTE,
  RETURN,
  SPACE,
  trimSpace,
} from "../text/ascii.js";
import { decode } from "../text/decode.js";
import { binaryFormat, textFormat } from "./formats.js";
import { InvalidJson } from "./invalid-json.js";
import { type Expected, lastFault, plainScanner } from "./plain.js";
import type { ScanTarget } from "./scanner.js";
import { FIRST_NON_ASCII, isContinuation, isSurrogate, skipMultibyte } from "./utf8.js";

const DELETE = 0x7f;
/** How much of what follows a fault is looked at to name it. */
const AHEAD_BYTES = 24;

/** Where some bytes begin in a longer text. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** A fault that is known without a scan. */
export interface Fault {
  readonly cause: string;
  readonly offset: number;
}

export const CHANGED: Fault = {
  cause: "the bytes changed while a Value borrowed them; use detach()",
  offset: 0,
};

export function tooLarge(maxBytes: number): Fault {
  return { cause: `larger than the limit of ${maxBytes} bytes (maxBytes)`, offset: 0 };
}

export function invalidJson(bytes: Uint8Array, { cause, offset }: Fault, origin?: Place): InvalidJson {
  let line = origin?.line ?? 1;
  let column = origin?.column ?? 1;
  for (let at = hasBom(bytes, 0) ? BOM_BYTES : 0; at < offset; at++) {
    if (bytes[at] === LINE_FEED) {
      line++;
      column = 1;
    } else if (!isContinuation(bytes[at])) column++;
  }
  return new InvalidJson(cause, offset, line, column);
}

function causeAt({ bytes, from, to }: ScanTarget, offset: number, expected: Expected): Fault {
  const at = (cause: string, where = offset): Fault => ({ cause, offset: where });
  if (from === to) return at("the input is empty");
  if (offset === to) return at(`cut short${expected === "string" ? " inside a string" : ""}`);
  const byte = bytes[offset];
  const hex = `0x${byte.toString(16).padStart(2, "0")}`;
  if (byte >= FIRST_NON_ASCII && skipMultibyte(bytes, offset, to) < 0) {
    return at(
      `not UTF-8: ${isSurrogate(bytes, offset) ? "a lone surrogate" : `byte ${hex} (Windows-1252 or Latin-1 text? save it as UTF-8)`}`,
    );
  }
  if (expected === "string") {
    if (byte >= SPACE) return at("bad escape in a string (a backslash is written \\\\)");
    return at(
      byte === LINE_FEED || byte === RETURN
        ? "string cut short by a line break"
        : `unescaped control character ${hex} in a string`,
    );
  }

  const ahead = decode(bytes, offset, Math.min(offset + AHEAD_BYTES, to));
  const previous = trimSpace(bytes, from, offset) - 1;
  const format =
    expected === "a value" || expected === "the end" ? textFormat(ahead, offset === from) : undefined;
  if (format !== undefined) return at(format);
  if (byte === 0) return at("NUL bytes, such as a crash leaves in a file");
  if (/^(\/[/*]|#)/.test(ahead)) return at("comments are not allowed");
  if (ahead[0] === "'") return at("single quotes; strings take double quotes");
  if (/^[\u2018\u2019\u201c\u201d]/.test(ahead))
    return at("curly quotes; strings take straight double quotes");
  if (isCloser(byte) && bytes[previous] === COMMA) return at("trailing comma", previous);
  if (byte === COMMA && offset + 1 === to && expected === "the end") return at("trailing comma");
  if (
    expected === "number"
      ? !ahead.startsWith("Infinity")
      : isDigit(byte) && previous === offset - 1 && isDigit(bytes[previous])
  ) {
    return at("malformed number");
  }
  if (expected === "the end") {
    const another = isOpener(byte) || byte === QUOTE || bytes.subarray(previous, offset).includes(LINE_FEED);
    return at(`text after the document${another ? " (JSON Lines? read it with readValues)" : ""}`);
  }
  const word = /^\w+/.exec(ahead)?.[0] ?? "";
  if (expected === "a key" && word) return at("a key needs double quotes");
  if (word === "NaN" || word === "Infinity") return at(`${word} is not a JSON number`);
  if (/^(True|False|TRUE|FALSE|NULL|Null|None|undefined)$/.test(word))
    return at(`${word} is not a JSON value; write true, false or null`);
  const code = ahead.codePointAt(0) as number;
  const found =
    code > SPACE && code < DELETE ? `"${ahead[0]}"` : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  return at(
    `expected ${expected}${expected === "a comma" ? " or the closing bracket" : ""}, found ${byte === QUOTE ? "a string" : found}`,
  );
}

/** Scans again with the plain scanner, so that offsets and messages do not depend on the active one. */
export function findFault(target: ScanTarget, maxDepth: number): Fault {
  const format = binaryFormat(target.bytes);
  if (format !== undefined) return { cause: format, offset: 0 };
  if (plainScanner.scan({ ...target }, maxDepth)) return CHANGED;
  const { offset, expected } = lastFault;
  if (expected === "depth")
    return { cause: `nested deeper than the limit of ${maxDepth} (maxDepth)`, offset };
  return causeAt(target, offset, expected);
}
