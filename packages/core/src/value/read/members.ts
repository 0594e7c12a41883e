// Lists the members of a current container, as they are now.
import type { Tape } from "../../scan/tape.js";
import { editOf } from "../model/edit.js";
import { expand } from "../model/lazy.js";
import type { Node } from "../model/node.js";
import { ARRAY, OBJECT } from "../model/types.js";
import { occupant } from "./lookup.js";
import { nodeAt, tapeOf } from "./original.js";

/** A container's members. An original one stays a tape entry until it is asked for. */
export class Listing {
  constructor(
    private readonly container: Node,
    private readonly tape: Tape,
    /** Empty for an array. */
    readonly keys: readonly string[],
    private readonly members: readonly (Node | number)[],
  ) {}

  get length(): number {
    return this.members.length;
  }

  at(position: number): Node {
    const member = this.members[position];
    return typeof member === "number" ? occupant(nodeAt(this.container, this.tape, member)) : member;
  }
}

const FINGERPRINTS = 4096;
const MOST_FINGERPRINTED = 200;

let lastSeenIn: Float64Array | undefined;
let listings = 0;

/** Keys are compared only when their fingerprints collide, which is cheaper than a Set. */
function hasRepeats(keys: readonly string[]): boolean {
  if (keys.length > MOST_FINGERPRINTED) return new Set(keys).size < keys.length;
  lastSeenIn ??= new Float64Array(FINGERPRINTS);
  const listing = ++listings;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    const { length } = key;
    const mixed =
      length === 0
        ? 0
        : key.charCodeAt(0) * 521 + key.charCodeAt(length >> 1) * 67 + key.charCodeAt(length - 1);
    const fingerprint = (mixed + length * 1031) & (FINGERPRINTS - 1);
    if (lastSeenIn[fingerprint] === listing && keys.indexOf(key) < i) return true;
    lastSeenIn[fingerprint] = listing;
  }
  return false;
}

function listObject(object: Node, tape: Tape): Listing {
  const entries = tape.members(object.entry);
  const keys = new Array<string>(entries.length);
  for (let i = 0; i < entries.length; i++) keys[i] = tape.key(entries[i]);
  const edit = editOf(object)?.object;
  if (edit === undefined && !hasRepeats(keys)) return new Listing(object, tape, keys, entries);

  // A Map keeps a key's first place and last value, as JSON.parse does.
  const members = new Map<string, Node | number>();
  keys.forEach((key, position) => {
    const cut = edit?.cuts?.get(key);
    if (cut === undefined || cut.kept === tape.valueStart(entries[position]))
      members.set(key, entries[position]);
  });
  for (const [key, { node }] of edit?.additions() ?? []) members.set(key, node);
  return new Listing(object, tape, [...members.keys()], [...members.values()]);
}

function listArray(array: Node, tape: Tape): Listing {
  const edit = editOf(array)?.array;
  if (edit === undefined) return new Listing(array, tape, [], tape.members(array.entry));
  const members: (Node | number)[] = [];
  for (const { node, first, size } of edit.sequence.leaves()) {
    if (node !== undefined) members.push(node);
    else for (let i = first; i < first + size; i++) members.push(edit.entries[i]);
  }
  return new Listing(array, edit.tape, [], members);
}

/** `container` is an ARRAY or an OBJECT. */
export function list(container: Node): Listing {
  const tape = tapeOf(expand(container));
  return container.type === OBJECT ? listObject(container, tape) : listArray(container, tape);
}

export function sizeOf(node: Node): number {
  if (node.type === OBJECT) {
    const edit = editOf(expand(node))?.object;
    return tapeOf(node).countKeys(node.entry) + (edit === undefined ? 0 : edit.added.size - edit.removedKeys);
  }
  if (node.type !== ARRAY) return 0;
  return editOf(expand(node))?.array?.sequence.size ?? tapeOf(node).count(node.entry);
}
