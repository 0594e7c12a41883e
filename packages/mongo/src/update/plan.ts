// Finds the narrowest writes that turn one state of a stored document into another.
import type { Value } from "@dparval/core";
import { describePlace, type Key, type Place } from "../place.js";
import { classify } from "../types/classify.js";
import { keyFault } from "../types/documents.js";
import { isContainer } from "../types/names.js";
import type { Snapshot } from "./history.js";
import { elementPairs, memberPairs, type Pair, rootPair } from "./pairs.js";
import { type View, viewOfMember } from "./projection.js";
import { storedAlike } from "./same.js";

/** What the stored document must still satisfy for a write to land where it is meant to. */
export interface Guard {
  /** `"same"` pins a part: it must still be as it was seen. */
  readonly needs: "same" | "length" | "notArray" | "absent";
  readonly path: string;
  readonly place: Place;
  readonly seen: Value | undefined;
  readonly view: View;
  /** It stands for something that a projection hid, rather than against another writer. */
  readonly isForProjection: boolean;
  /** The next guard on the way back to the root. */
  readonly outer?: Guard;
}

export interface Write {
  readonly path: string;
  readonly place: Place;
  /** `undefined` to unset. */
  readonly value: Value | undefined;
  readonly guard?: Guard;
  /** Its own guard says that nothing is there yet, as for an append. */
  readonly needsRoom?: boolean;
}

export interface Plan {
  readonly before: Value;
  readonly writes: Write[];
}

interface Field {
  readonly pair: Pair;
  /** Dotted; empty for the root. */
  readonly path: string;
  readonly view: View;
  readonly guard: Guard | undefined;
  readonly isInPin?: boolean;
}

const LEFT_OUT = "a projection or pick may have left out part of it, which this edit would overwrite";

/** In a path, any other key would name another field, act as an operator or be refused. */
function isAddressable(key: Key): boolean {
  return typeof key === "number" || (/^[^$.][^.]*$/.test(key) && keyFault(key) === undefined);
}

function differs({ before, after }: Pair): boolean {
  return !storedAlike(before, after);
}

function refuse({ place }: Pair, reason: string): never {
  throw new TypeError(`Cannot update ${describePlace(place)}: ${reason}`);
}

/** Whether an element of the array has gone or moved. */
function isShifted({ before, after, edits }: Pair, elements: readonly Pair[]): boolean {
  const length = (before as Value).size();
  if (edits !== undefined)
    return edits.some(({ op, key }) => op === "remove" || (op === "add" && Number(key) < length));
  // With no record of what was inserted where, only an unchanged start proves an append.
  const growth = (after as Value).size() - length;
  return growth < 0 || (growth > 0 && elements.slice(0, length).some(differs));
}

export function pin(path: string, place: Place, seen: Value, outer?: Guard): Guard {
  return { needs: "same", path, place, seen, view: "whole", isForProjection: false, outer };
}

function guarded(field: Field, needs: Guard["needs"], isForProjection = false): Field {
  const { path, pair, view, guard: outer, isInPin } = field;
  // A pin already covers all that was seen inside it.
  if (isInPin && !isForProjection) return field;
  const guard = { needs, path, place: pair.place, seen: pair.before, view, isForProjection, outer };
  return { ...field, guard, isInPin: isInPin || needs === "same" };
}

function memberOf({ path, view, guard, isInPin }: Field, pair: Pair): Field {
  const inner = path === "" ? String(pair.key) : `${path}.${pair.key}`;
  return { pair, path: inner, view: viewOfMember(view, pair.key), guard, isInPin };
}

class Planner {
  readonly writes: Write[] = [];
  private readonly pending: Field[] = [];

  /** What was put in whole is set whole, unless there is no telling what was: then all `isCompared`. */
  constructor(
    root: Pair,
    view: View,
    private readonly isCompared: boolean,
  ) {
    this.root(root, view);
    for (let field = this.pending.pop(); field !== undefined; field = this.pending.pop()) this.field(field);
  }

  private root(pair: Pair, view: View): void {
    const members = memberPairs(pair).filter((member) => {
      if (member.key !== "_id" && isAddressable(member.key)) return true;
      if (!differs(member)) return false;
      if (member.key !== "_id")
        refuse(
          member,
          "no update can name a top-level key that is empty, starts with $ or has a dot or U+0000",
        );
      if (member.before === undefined && view === "whole") return true;
      return refuse(member, "a stored document's _id cannot change; insert a new document instead");
    });
    this.descend({ pair, path: "", view, guard: undefined }, members);
  }

  private descend(field: Field, members: Pair[]): void {
    for (const pair of members.reverse()) this.pending.push(memberOf(field, pair));
  }

  private field(field: Field): void {
    const { before, after, edits } = field.pair;
    const [typeBefore, type] = [before && classify(before), after && classify(after)];
    const { view } = field;
    // A scalar was seen whole, and so was a hidden array that this Value has written itself.
    const isSeen =
      before !== undefined && (view === "hidden" ? typeBefore !== "object" : !isContainer(typeBefore));
    if (view === "derived") this.replace(field);
    else if (view !== "whole" && isSeen) this.field({ ...field, view: "whole" });
    else if (view !== "whole" && before === undefined) this.unseen(field, type === "object");
    else if (isContainer(type) && (typeBefore ?? "null") === "null") this.created(field);
    else if (type !== typeBefore || !isContainer(type)) this.replace(field);
    else if (view === "whole" && edits === undefined && !this.isCompared) this.replace(field);
    else if (type === "array") this.array(field);
    else this.document(field);
  }

  private replace({ pair, path, view, guard }: Field): void {
    if (!differs(pair)) return;
    if (view === "derived") refuse(pair, "the projection computed or cut it, so it is not what is stored");
    if (view !== "whole") refuse(pair, LEFT_OUT);
    const isAppended = pair.before === undefined && typeof pair.key === "number" && guard?.needs === "length";
    const needsRoom = isAppended || guard?.needs === "absent";
    this.writes.push({ path, value: pair.after, place: pair.place, guard, needsRoom });
  }

  /** It may be only a parent for one new member, and another writer may have made it for another. */
  private created(field: Field): void {
    const { before, key } = field.pair;
    this.replace(typeof key === "number" ? field : guarded(field, before === undefined ? "absent" : "same"));
  }

  /** The Value lacked this field, but the stored document may have it. */
  private unseen(field: Field, isDocument: boolean): void {
    const { after } = field.pair;
    if (after === undefined) return;
    if (isDocument && after.size() > 0) {
      // In a stored array, digits would be an index.
      const hasDigits = [...after.keys()].some((key) => /^\d+$/.test(key));
      this.document(hasDigits ? guarded(field, "notArray", true) : field);
      return;
    }
    // Such a container may be only a parent that `set` made up.
    const mayOverwrite = field.view !== "hidden" || isContainer(classify(after));
    this.replace({ ...(mayOverwrite ? guarded(field, "absent", true) : field), view: "whole" });
  }

  private document(field: Field): void {
    const members = memberPairs(field.pair);
    const addressable = members.filter(({ key }) => isAddressable(key));
    if (members.some((member) => !isAddressable(member.key) && differs(member)))
      this.replace(guarded(field, "same"));
    else this.descend(field, addressable);
  }

  private array(field: Field): void {
    const { pair, view } = field;
    const elements = elementPairs(pair);
    if (isShifted(pair, elements)) {
      this.replace(guarded(field, "same"));
      return;
    }
    // An inclusion drops an array's scalars, and then an index names another element.
    const isInclusion = typeof view === "object" && view.isInclusion;
    const sameLength = guarded(field, "length", isInclusion);
    for (const element of elements.reverse()) {
      if (element.before === undefined) this.descend({ ...sameLength, view: "whole" }, [element]);
      else this.pending.push(guarded(memberOf(isInclusion ? sameLength : field, element), "same"));
    }
  }
}

/** The guards of these writes, each once. */
export function guardsOf(writes: readonly Write[]): Guard[] {
  const guards = new Set<Guard>();
  for (const write of writes) for (let at = write.guard; at && !guards.has(at); at = at.outer) guards.add(at);
  return [...guards];
}

/** Both are documents. It costs time in the edits, unless `stored` is foreign or the root was replaced. */
export function planWrites(stored: Snapshot, after: Value, view: View): Plan {
  if (stored.fault !== undefined) throw new TypeError(`Cannot update: ${stored.fault}`);
  const root = rootPair(after, stored.value);
  // A new root, such as a transform's result, does not say which of its parts are meant to change.
  const isCompared = stored.isForeign === true || root.edits === undefined;
  return { before: root.before, writes: new Planner(root, view, isCompared).writes };
}
