import { sameBytes } from "../../text/bytes.js";
import { byteString } from "../../text/encode.js";
import { inputOf, isPristine, type Node } from "../model/node.js";
import { bytesGiven } from "../model/open.js";
import { ARRAY, BOOLEAN, NOT_JSON, NUMBER, OBJECT, STRING } from "../model/types.js";
import { current, member } from "./lookup.js";
import { type Listing, list, sizeOf } from "./members.js";
import { endOf } from "./original.js";
import { booleanOf, sameNumber, stringOf } from "./scalars.js";

function spelledAlike(a: Node, b: Node): boolean {
  if (!isPristine(a.document) || !isPristine(b.document)) return false;
  const length = endOf(a) - a.start;
  return length === endOf(b) - b.start && sameBytes(inputOf(a), a.start, inputOf(b), b.start, length);
}

function sameScalar(a: Node, b: Node): boolean {
  if (a.type === STRING) return spelledAlike(a, b) || stringOf(a) === stringOf(b);
  if (a.type === NUMBER) return sameNumber(a, b);
  if (a.type === BOOLEAN) return booleanOf(a) === booleanOf(b);
  if (a.type !== NOT_JSON) return true;
  const aBytes = bytesGiven(a.document);
  const bBytes = bytesGiven(b.document);
  return aBytes.length === bBytes.length && sameBytes(aBytes, 0, bBytes, 0, aBytes.length);
}

/** Two containers whose members are being compared. */
interface Pair {
  readonly left: Listing;
  /** An array's elements; an object is looked up by key. */
  readonly right: Listing | Node;
  position: number;
}

export function equals(first: Node, second: Node): boolean {
  let a = current(first);
  let b = current(second);
  // Only tried at the top: at every level it would cost depth times size.
  if (a.type >= ARRAY && a.type === b.type && spelledAlike(a, b)) return true;
  const open: Pair[] = [];
  for (;;) {
    if (a.type !== b.type) return false;
    if (a.type === ARRAY || a.type === OBJECT) {
      const left = list(a);
      if (left.length !== sizeOf(b)) return false;
      open.push({ left, right: a.type === ARRAY ? list(b) : b, position: 0 });
    } else if (!sameScalar(a, b)) return false;

    let pair = open.at(-1);
    for (; pair !== undefined && pair.position === pair.left.length; pair = open.at(-1)) open.pop();
    if (pair === undefined) return true;
    const { left, right } = pair;
    const position = pair.position++;
    const other =
      "keys" in right
        ? right.at(position)
        : member(right, left.keys[position], byteString(left.keys[position]));
    if (other === undefined) return false;
    a = current(left.at(position));
    b = current(other);
  }
}
