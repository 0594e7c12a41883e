// JSON Merge Patch, RFC 7396.
import { byteString } from "../../text/encode.js";
import { generated, type Node } from "../model/node.js";
import { NULL, OBJECT } from "../model/types.js";
import { current, member } from "../read/lookup.js";
import { list } from "../read/members.js";
import { setWhole } from "./by-path.js";
import { duplicate } from "./duplicate.js";
import { allOrNothing, putMember, removeMember } from "./mutate.js";

export function merge(root: Node, patch: Node): void {
  const { extension } = root.document.settings;
  const isObject = (node: Node): boolean =>
    current(node).type === OBJECT && extension?.isScalar(node) !== true;
  // The duplicate keeps the patch from seeing its own effects, should it hold parts of `root`.
  const fixed = duplicate(patch);

  allOrNothing((undo) => {
    if (!isObject(fixed)) return setWhole(root, fixed, undo);
    if (!isObject(root)) setWhole(root, generated("{}", extension), undo);
    const pending = [{ target: current(root), changes: current(fixed) }];
    for (const { target, changes } of pending) {
      const listing = list(changes);
      listing.keys.forEach((key, position) => {
        const raw = byteString(key);
        const change = listing.at(position);
        let old = member(target, key, raw);
        if (current(change).type === NULL) {
          if (old !== undefined) removeMember(target, key, raw, undo);
        } else if (!isObject(change)) putMember(target, key, raw, duplicate(change), undo);
        else {
          if (old === undefined || !isObject(old)) {
            old = current(generated("{}", extension));
            putMember(target, key, raw, old, undo);
          }
          pending.push({ target: current(old), changes: current(change) });
        }
      });
    }
  });
}
