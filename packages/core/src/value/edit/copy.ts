import { duplicate } from "../model/duplicate.js";
import { dialectOf, type Held, isPlainSpan, type Node } from "../model/node.js";
import { endOf } from "../model/spans.js";
import { ARRAY } from "../model/types.js";
import { tokenOf } from "../read/scalars.js";

const LONGEST_TEXT = 256;

/** A duplicate to put in a container. A short scalar is just its text, where that loses nothing. */
export function copyToHold(node: Node, container: Node): Held {
  const isPlain =
    isPlainSpan(node) &&
    node.type < ARRAY &&
    node !== node.document.root &&
    dialectOf(node) === dialectOf(container);
  return isPlain && endOf(node) - node.start <= LONGEST_TEXT ? tokenOf(node) : duplicate(node);
}
