// The original members of a composite.
import { duplicate } from "./duplicate.js";
import { newSlot, now, type Slot } from "./edit.js";
import type { LazyContainer, LazySource } from "./lazy-source.js";
import { Composite, type Held, type Node, type Originals, sourceNode } from "./node.js";
import type { Key } from "./path.js";
import type { Dialect } from "./settings.js";
import { hold } from "./slots.js";
import { ARRAY, OBJECT } from "./types.js";

/** A source may take linear time for each lookup, so after this many its members are listed once. */
const MOST_LOOKUPS = 16;
/** Up to this many keys are searched one by one. */
const FEW_KEYS = 16;

/** An array if there are no `keys`. Each node becomes the container's own: pass a duplicate, or a new one. */
export function build(
  keys: readonly string[] | undefined,
  members: Held[],
  dialect: Dialect | undefined,
): Composite {
  const originals = { keys: keys ?? [], members, positions: undefined };
  return new Composite(keys === undefined ? ARRAY : OBJECT, dialect, originals, undefined);
}

/** Like `build`, but holds the nodes by reference, in slots. So it keeps none that is removed from it. */
export function buildAround(
  keys: string[] | undefined,
  members: Held[],
  dialect: Dialect | undefined,
): Composite {
  const texts = members.map((held) => (typeof held === "string" ? held : "null"));
  const built = build(keys, texts, dialect);
  built.madeAt = now();
  members.forEach((held, position) => {
    if (typeof held !== "string") addSlot(built, keys?.[position] ?? position, held);
  });
  return built;
}

function addSlot(container: Composite, key: Key, held: Held): Slot<Node> {
  container.slots ??= new Map();
  const slot = container.slots.get(key) ?? newSlot<Node>(0, held, 0);
  slot.held = hold(container, held);
  container.slots.set(key, slot);
  return slot;
}

function list(source: LazyContainer): Originals {
  const keys: string[] = [];
  const members: LazySource[] = [];
  for (const [key, member] of source.members()) {
    if (source.type === OBJECT) keys.push(key as string);
    members.push(member);
  }
  return { keys, members, positions: undefined };
}

export function originalsOf(container: Composite): Originals {
  container.originals ??= list(container.source as LazyContainer);
  return container.originals;
}

/** Where the original member with this key or index stands, or -1. */
export function positionIn(container: Composite, key: Key): number {
  const originals = originalsOf(container);
  const { keys, members } = originals;
  if (typeof key === "number") return key < members.length ? key : -1;
  if (keys.length <= FEW_KEYS) return keys.indexOf(key);
  originals.positions ??= new Map(keys.map((name, position) => [name, position]));
  return originals.positions.get(key) ?? -1;
}

/** The original member at a position, for reading only. */
export function originalAt(container: Composite, position: number): Held {
  const member = originalsOf(container).members[position];
  return container.source === undefined
    ? (member as Held)
    : sourceNode(member as LazySource, container.dialect);
}

/** The slot of the original member with this key or index. From now on its node may be edited. */
export function openSlot(container: Composite, key: Key): Slot<Node> | undefined {
  const slot = container.slots?.get(key);
  if (slot?.held !== undefined) return slot;
  const { source } = container;
  if (source !== undefined && container.originals === undefined && container.lookups++ < MOST_LOOKUPS) {
    const member = source.member(key);
    return member && addSlot(container, key, sourceNode(member, container.dialect));
  }
  const position = positionIn(container, key);
  if (position < 0) return undefined;
  const member = originalAt(container, position);
  return addSlot(
    container,
    key,
    source !== undefined || typeof member === "string" ? member : duplicate(member),
  );
}
