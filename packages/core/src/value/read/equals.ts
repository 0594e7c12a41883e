import { sameBytes } from "../../text/bytes.js";
import { byteString } from "../../text/encode.js";
import { type Current, inputOf, isPlainSpan, type Node, type Span } from "../model/node.js";
import { bytesGiven } from "../model/open.js";
import { endOf } from "../model/spans.js";
import { ARRAY, BOOLEAN, NOT_JSON, NUMBER, STRING } from "../model/types.js";
import { current, member } from "./lookup.js";
import { Members } from "./members.js";
import { sizeOf } from "./order.js";
import { booleanOf, sameNumber, stringOf } from "./scalars.js";

function spelledAlike(a: Span, b: Span): boolean {
  const length = endOf(a) - a.start;
  return length === endOf(b) - b.start && sameBytes(inputOf(a), a.start, inputOf(b), b.start, length);
}

function sameScalar(a: Span, b: Span): boolean {
  if (a.type === STRING) return spelledAlike(a, b) || stringOf(a) === stringOf(b);
  if (a.type === NUMBER) return sameNumber(a, b);
  if (a.type === BOOLEAN) return booleanOf(a) === booleanOf(b);
  if (a.type !== NOT_JSON) return true;
  const aBytes = bytesGiven(a.document);
  const bBytes = bytesGiven(b.document);
  return aBytes.length === bBytes.length && sameBytes(aBytes, 0, bBytes, 0, aBytes.length);
}

export function equals(first: Node, second: Node): boolean {
  let a = current(first);
  let b = current(second);
  // Only tried at the top: at every level it would cost depth times size.
  if (a.type >= ARRAY && isPlainSpan(a) && isPlainSpan(b) && a.type === b.type && spelledAlike(a, b))
    return true;

  // An array's elements are gone through on both sides, and an object's keys are looked up.
  const open: { left: Members; right: Current; elements: Members | undefined }[] = [];
  for (;;) {
    if (a.type !== b.type) return false;
    if (a.type >= ARRAY) {
      const left = new Members(a);
      if (left.size !== sizeOf(b)) return false;
      open.push({ left, right: b, elements: a.type === ARRAY ? new Members(b) : undefined });
    } else if (!sameScalar(a as Span, b as Span)) return false;

    while (open.length > 0 && !open[open.length - 1].left.next()) open.pop();
    if (open.length === 0) return true;
    const { left, right, elements } = open[open.length - 1];
    const key = left.key() as string;
    const other = elements?.next() ? elements.node() : member(right, key, byteString(key));
    if (other === undefined) return false;
    a = current(left.node());
    b = current(other);
  }
}
