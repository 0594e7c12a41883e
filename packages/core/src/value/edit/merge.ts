// JSON Merge Patch, RFC 7396.
import { byteString } from "../../text/encode.js";
import { duplicate } from "../model/duplicate.js";
import { dialectOf, type Node, toNode } from "../model/node.js";
import { NULL, OBJECT } from "../model/types.js";
import { current, member } from "../read/lookup.js";
import { Members } from "../read/members.js";
import { setWhole } from "./by-path.js";
import { copyToHold } from "./copy.js";
import { putMember, removeMember } from "./mutate.js";
import { dropEarlierCopies } from "./repeated-keys.js";
import { allOrNothing } from "./undo.js";

/** `isScalar` tells the objects that are replaced whole. */
export function merge(root: Node, patch: Node, isScalar: (object: Node) => boolean): void {
  const isObject = (node: Node): boolean => current(node).type === OBJECT && !isScalar(node);
  // The duplicate keeps the patch from seeing its own effects, should it hold parts of `root`.
  const fixed = duplicate(patch);

  allOrNothing((undo) => {
    if (!isObject(fixed)) return setWhole(root, fixed, undo);
    if (!isObject(root)) setWhole(root, "{}", undo);
    const pending = [{ target: current(root), changes: current(fixed) }];
    for (const { target, changes } of pending) {
      for (const members = new Members(changes); members.next(); ) {
        const key = members.key() as string;
        const raw = byteString(key);
        const change = members.node();
        if (current(change).type === NULL) {
          if (member(target, key, raw) !== undefined) removeMember(target, key, raw, undo);
          else dropEarlierCopies(target, undo);
        } else if (!isObject(change)) putMember(target, key, raw, copyToHold(change, target), undo);
        else {
          let old = member(target, key, raw);
          if (old === undefined || !isObject(old)) {
            old = toNode("{}", dialectOf(root));
            putMember(target, key, raw, old, undo);
          }
          pending.push({ target: current(old), changes: current(change) });
        }
      }
    }
  });
}
