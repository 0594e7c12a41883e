import {
  isDigit,
  LETTER_F,
  LETTER_N,
  LETTER_T,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from "../../text/ascii.js";

/** The type of bytes that are not JSON in UTF-8, or that pass a limit. */
export const NOT_JSON = 0;
/** The type of `null`. */
export const NULL = 1;
/** The type of `true` and `false`. */
export const BOOLEAN = 2;
/** The type of a number. */
export const NUMBER = 3;
/** The type of a string. */
export const STRING = 4;
/** The type of an array. */
export const ARRAY = 5;
/** The type of an object. */
export const OBJECT = 6;

/** What {@link Value.type} gives: one of {@link NOT_JSON} to {@link OBJECT}. */
export type ValueType = 0 | 1 | 2 | 3 | 4 | 5 | 6;

export function typeByFirstByte(byte: number): ValueType {
  if (byte === QUOTE) return STRING;
  if (byte === OPEN_BRACE) return OBJECT;
  if (isDigit(byte) || byte === MINUS) return NUMBER;
  if (byte === OPEN_BRACKET) return ARRAY;
  if (byte === LETTER_T || byte === LETTER_F) return BOOLEAN;
  return byte === LETTER_N ? NULL : NOT_JSON;
}

export function describeType(type: number): string {
  return ["not JSON", "null", "a boolean", "a number", "a string", "an array", "an object"][type];
}
