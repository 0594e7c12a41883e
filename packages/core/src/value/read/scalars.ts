// Reads a current node of the matching type.
import { compareExactly, readNumber } from "../../scan/numbers.js";
import { readString } from "../../scan/strings.js";
import { LETTER_T } from "../../text/ascii.js";
import { decode } from "../../text/decode.js";
import { inputOf, type Node } from "../model/node.js";
import { endOf } from "./original.js";

export function stringOf(node: Node): string {
  return readString(inputOf(node), node.start, endOf(node));
}

export function numberOf(node: Node): number {
  return readNumber(inputOf(node), node.start, endOf(node));
}

export function booleanOf(node: Node): boolean {
  return inputOf(node)[node.start] === LETTER_T;
}

/** A scalar as it is spelled in the input. */
export function tokenOf(node: Node): string {
  return decode(inputOf(node), node.start, endOf(node));
}

/** Whether other numbers of interest round to this double too. */
export function isBeyondSafe(number: number): boolean {
  return Math.abs(number) > Number.MAX_SAFE_INTEGER;
}

export function sameNumber(a: Node, b: Node): boolean {
  const number = numberOf(a);
  return number === numberOf(b) && (!isBeyondSafe(number) || compareExactly(tokenOf(a), tokenOf(b)) === 0);
}
