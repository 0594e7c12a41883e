// Changes the places that a query matches. All that can throw comes before the first change.
import type { Cursor } from "../../scan/cursor.js";
import { byteString } from "../../text/encode.js";
import { setWhole } from "../../value/edit/by-path.js";
import { capture } from "../../value/edit/capture.js";
import {
  fill,
  putMember,
  removeAtOffsets,
  removeElement,
  removeMember,
  replaceElement,
} from "../../value/edit/mutate.js";
import { dropEarlierCopies, keepOneCopy } from "../../value/edit/repeated-keys.js";
import { duplicate } from "../../value/model/duplicate.js";
import { Slot } from "../../value/model/edit.js";
import {
  type Current,
  dialectOf,
  editOf,
  type Held,
  type Node,
  ownerOf,
  type Span,
} from "../../value/model/node.js";
import { type Key, toSteps } from "../../value/model/path.js";
import { REMOVAL_WORDS } from "../../value/model/slot-map.js";
import { fileSlot } from "../../value/model/slots.js";
import { indexed } from "../../value/model/spans.js";
import type { Plan } from "../../value/plan.js";
import { current } from "../../value/read/lookup.js";
import type { Members } from "../../value/read/members.js";
import { Value } from "../../value/value.js";
import { Finder } from "./finder.js";
import type { Test } from "./hops.js";
import { type Location, locationIn, ROOT, type Run, segmentsOf } from "./run.js";

/** A match that is edited as `Value.set` and `Value.remove` would, by its key or index. */
interface Keyed {
  readonly container: Current;
  readonly key: Key;
}

/** A match that is in its original place needs no lookup: only its slot, which is filed when the walk is over. */
function unfiledSlot({ cursor }: Members): Slot<Node> {
  const { tape, entry } = cursor as Cursor;
  return new Slot(tape.valueStart(entry), tape.end(entry));
}

function dropHiddenMatches({ repeatedKeys }: Finder, root: Current): void {
  dropEarlierCopies(root, undefined);
  for (const { object, earlier, last, hasMatch } of repeatedKeys) {
    if (!hasMatch) continue;
    dropEarlierCopies(object, undefined);
    keepOneCopy(object, indexed(object).tape, earlier, last, undefined);
  }
}

/** Gives each place's new value, or `undefined` where a user's function has returned the match itself. */
function replacer(x: unknown, root: Node): (match: () => Value, location: Location) => Held | undefined {
  const dialect = dialectOf(root);
  const copyOf = (held: Held): Held => (typeof held === "string" ? held : duplicate(held));
  if (typeof x !== "function") {
    const fixed = capture(x, dialect, []);
    return () => copyOf(fixed);
  }
  return (match, location) => {
    const value = match();
    const segments = segmentsOf(location);
    const where = toSteps(segments);
    const result = x(value, segments);
    return result === value ? undefined : copyOf(capture(result, dialect, where));
  };
}

export function replaceMatches(plan: Plan<Test>, run: Run, value: Value, x: unknown): number {
  const replace = replacer(x, run.root);
  const whole = plan.root.targets.length > 0 ? replace(() => value, ROOT) : undefined;
  if (whole !== undefined) {
    setWhole(run.root, whole, undefined);
    return 1;
  }
  const matches: (Slot<Node> | Keyed)[] = [];
  const replacements: Held[] = [];
  const finder = new Finder(plan, run, ({ members, location }, isInPlace) => {
    const held = replace(
      () => Value.of(members.node()),
      location ? locationIn(location, members.key()) : ROOT,
    );
    if (held === undefined) return false;
    matches.push(isInPlace ? unfiledSlot(members) : { container: members.container, key: members.key() });
    replacements.push(held);
    return true;
  });
  const root = current(run.root);
  dropHiddenMatches(finder.walk(typeof x === "function" ? ROOT : undefined), root);
  matches.forEach((match, i) => {
    const held = replacements[i];
    if (!("key" in match)) {
      const slot = fileSlot((root as Span).document, match);
      // A user's function may have removed it meanwhile.
      if (slot.held !== null) fill(root, slot, held, undefined);
    } else if (typeof match.key === "number") replaceElement(match.container, match.key, held, undefined);
    else putMember(match.container, match.key, byteString(match.key), held, undefined);
  });
  return matches.length;
}

/** The keys or indexes to remove from each container. One may stand in several places, and so be met more than once. */
class Removals {
  private readonly byOwner = new Map<Node, Map<number, { container: Current; keys: Set<Key> }>>();

  add(container: Current, key: Key): void {
    const byStart = this.byOwner.get(ownerOf(container)) ?? new Map();
    this.byOwner.set(ownerOf(container), byStart);
    const start = container.kind === "span" ? container.start : 0;
    if (!byStart.has(start)) byStart.set(start, { container, keys: new Set() });
    byStart.get(start).keys.add(key);
  }

  apply(): void {
    for (const byStart of this.byOwner.values()) {
      for (const { container, keys } of byStart.values()) {
        // From the end, so that no removal shifts a later one.
        for (const key of [...keys].sort((a, b) => (typeof a === "number" ? (b as number) - a : 0))) {
          if (typeof key === "number") removeElement(container, key, undefined);
          else removeMember(container, key, byteString(key), undefined);
        }
      }
    }
  }
}

export function removeMatches(plan: Plan<Test>, run: Run): number {
  if (plan.root.targets.length > 0) throw new TypeError("Cannot remove the root; set it to null instead");
  let inPlace = new Int32Array(5 * REMOVAL_WORDS);
  let used = 0;
  const others = new Removals();
  let count = 0;
  const finder = new Finder(plan, run, ({ members }, isInPlace) => {
    count++;
    // A container with an Edit may have an order to keep up.
    if (!isInPlace || editOf(members.container) !== undefined) {
      others.add(members.container, members.key());
      return true;
    }
    if (used === inPlace.length) {
      const filled = inPlace;
      inPlace = new Int32Array(used * 4);
      inPlace.set(filled);
    }
    const { tape, entry } = members.cursor as Cursor;
    inPlace[used++] = tape.memberStart(entry);
    inPlace[used++] = tape.valueStart(entry);
    inPlace[used++] = tape.end(entry);
    return true;
  }).walk(undefined);
  const root = current(run.root);
  if (used > 0) removeAtOffsets((root as Span).document, inPlace.slice(0, used));
  dropHiddenMatches(finder, root);
  others.apply();
  return count;
}
