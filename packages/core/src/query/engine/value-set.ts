import { toDecimal } from "../../scan/numbers.js";
import type { Current, Node, Span } from "../../value/model/node.js";
import { ARRAY, NUMBER, OBJECT, STRING } from "../../value/model/types.js";
import { current } from "../../value/read/lookup.js";
import { Members } from "../../value/read/members.js";
import { isBeyondSafe, numberOf, stringOf, tokenOf } from "../../value/read/scalars.js";
import { exactToken } from "./compare.js";

function exactKey(token: string): string {
  const { sign, digits, point } = toDecimal(token);
  return `${sign}:${digits}e${point}`;
}

function scalarKey(node: Span): string {
  if (node.type === STRING) return JSON.stringify(stringOf(node));
  if (node.type !== NUMBER) return tokenOf(node);
  const number = numberOf(node);
  return isBeyondSafe(number) ? exactKey(tokenOf(node)) : String(number);
}

/** A text that equal values share, and no others. It gives up, with "", once that is longer than `most`. */
function keyOf(root: Current, most: number): string {
  if (root.type !== ARRAY && root.type !== OBJECT) return scalarKey(root as Span);
  const parts: string[] = [];
  const pending: Node[] = [root];
  let length = 0;
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const node = current(next);
    let part: string;
    if (node.type === ARRAY || node.type === OBJECT) {
      const members = new Members(node);
      if (members.size > most) return "";
      const inner: [string | number, Node][] = [];
      while (members.next()) inner.push([members.key(), members.node()]);
      if (node.type === OBJECT) inner.sort(([a], [b]) => (a < b ? -1 : 1));
      for (const [, member] of inner) pending.push(member);
      part = node.type === OBJECT ? JSON.stringify(inner.map(([key]) => key)) : `#${members.size}`;
    } else part = scalarKey(node as Span);
    parts.push(part);
    length += part.length;
    if (length > most) return "";
  }
  return parts.join();
}

/** A string or a safe number as itself. */
function plainOf(node: Current): string | number | undefined {
  if (node.type === STRING) return stringOf(node);
  if (node.type !== NUMBER) return undefined;
  const number = numberOf(node);
  return isBeyondSafe(number) ? undefined : number;
}

/** JSON values of any type, among which a current node is found in time that does not depend on their number. */
export class ValueSet {
  private readonly plain = new Set<string | number>();
  private readonly keys = new Set<string>();
  private longestKey = 0;
  /** One bit for each type that is here. */
  private types = 0;

  /** `isDouble` says that the operand was a JavaScript number. */
  add(operand: Current, isDouble: boolean): void {
    this.types |= 1 << operand.type;
    const plain = plainOf(operand);
    if (plain !== undefined) {
      this.plain.add(plain);
      return;
    }
    const key = keyOf(operand, Number.POSITIVE_INFINITY);
    this.keys.add(key);
    this.longestKey = Math.max(this.longestKey, key.length);
    if (isDouble) this.keys.add(exactKey(exactToken(operand as Span, true)));
  }

  has(node: Current): boolean {
    if ((this.types & (1 << node.type)) === 0) return false;
    const plain = plainOf(node);
    if (plain !== undefined) return this.plain.has(plain);
    return this.keys.size > 0 && this.keys.has(keyOf(node, this.longestKey));
  }
}
