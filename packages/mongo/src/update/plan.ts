// Finds the narrowest writes that turn one state of a stored document into another.
import type { Value } from "@dparval/core";
import { describePlace, type Key, type Place } from "../place.js";
import { classify } from "../types/classify.js";
import { keyFault } from "../types/documents.js";
import { isContainer } from "../types/names.js";
import type { Snapshot } from "./history.js";
import { elementPairs, isWhole, type MemberPair, memberPairs, type Pair } from "./pairs.js";
import { type View, viewOfMember } from "./projection.js";
import { storedAlike } from "./same.js";
import { touchedIn, touchedThroughout } from "./touched.js";

export interface Write {
  readonly path: string;
  /** `undefined` to unset. */
  readonly value: Value | undefined;
  readonly place: Place;
}

/** What the stored document must still satisfy for the writes to land where they are meant to. */
export interface Guard {
  /** What is guarded, which may be the array that `path` leads into. */
  readonly field: string;
  readonly path: string;
  readonly condition: object;
  /** It stands for something that a projection hid, rather than against another writer. */
  readonly isForProjection: boolean;
}

export interface Plan {
  readonly writes: Write[];
  readonly guards: Guard[];
}

/** An array on the way to a field. Its guard counts once something is written below it. */
interface Crossing {
  readonly guard: Guard;
  readonly outer: Crossing | undefined;
  isUsed: boolean;
}

interface Field {
  readonly pair: Pair;
  /** Dotted; empty for the root. */
  readonly path: string;
  readonly view: View;
  readonly crossing: Crossing | undefined;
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

class Planner {
  readonly writes: Write[] = [];
  readonly guards: Guard[] = [];
  private readonly pending: Field[] = [];

  constructor(root: Pair, view: View) {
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
    this.descend({ pair, path: "", view, crossing: undefined }, members);
  }

  private descend({ path, view, crossing }: Field, members: MemberPair[]): void {
    for (const pair of members.reverse()) {
      const inner = path === "" ? String(pair.key) : `${path}.${pair.key}`;
      this.pending.push({ pair, path: inner, view: viewOfMember(view, pair.key), crossing });
    }
  }

  private field(field: Field): void {
    const { before, after, touchedBefore, touchedAfter } = field.pair;
    const [typeBefore, type] = [before && classify(before), after && classify(after)];
    const { view } = field;
    // A scalar was seen whole, and so was a hidden array that this Value has written itself.
    const isSeen =
      before !== undefined && (view === "hidden" ? typeBefore !== "object" : !isContainer(typeBefore));
    if (view === "derived") this.replace(field);
    else if (view !== "whole" && isSeen) this.field({ ...field, view: "whole" });
    else if (view !== "whole" && before === undefined) this.unseen(field, type === "object");
    else if (type !== typeBefore || !isContainer(type)) this.replace(field);
    else if (view === "whole" && touchedAfter?.isWhole && !touchedBefore?.isWhole) this.replace(field);
    else if (type === "array") this.array(field);
    else this.document(field);
  }

  private replace({ pair, path, view, crossing }: Field): void {
    if (!differs(pair)) return;
    if (view === "derived") refuse(pair, "the projection computed or cut it, so it is not what is stored");
    if (view !== "whole") refuse(pair, LEFT_OUT);
    this.writes.push({ path, value: pair.after, place: pair.place });
    for (let at = crossing; at !== undefined && !at.isUsed; at = at.outer) {
      at.isUsed = true;
      this.guards.push(at.guard);
    }
  }

  /** The Value lacked this field, but the stored document may have it. */
  private unseen(field: Field, isDocument: boolean): void {
    const { after } = field.pair;
    if (after === undefined) return;
    const guard = (condition: object) =>
      this.guards.push({ field: field.path, path: field.path, condition, isForProjection: true });
    if (isDocument && after.size() > 0) {
      // In a stored array, digits would be an index.
      if ([...after.keys()].some((key) => /^\d+$/.test(key))) guard({ $not: { $type: "array" } });
      this.document(field);
      return;
    }
    // Such a container may be only a parent that `set` made up.
    if (field.view !== "hidden" || isContainer(classify(after))) guard({ $exists: false });
    this.replace({ ...field, view: "whole" });
  }

  private document(field: Field): void {
    const members = memberPairs(field.pair);
    const addressable = members.filter(({ key }) => isAddressable(key));
    if (members.some((member) => !isAddressable(member.key) && differs(member))) this.replace(field);
    else this.descend(field, addressable);
  }

  private array(field: Field): void {
    const { pair, path, view } = field;
    const { elements, isShifted } = elementPairs(pair);
    const length = (pair.before as Value).size();
    const grows = (pair.after as Value).size() > length;
    // With no record of what was inserted where, only an unchanged start proves an append.
    const mayBeShifted = isWhole(pair) && grows && elements.slice(0, length).some(differs);
    if (isShifted || mayBeShifted) {
      this.replace(field);
      return;
    }
    const isForProjection = typeof view === "object" && view.isInclusion;
    // In a shortened array an index names another element, or none. An append needs its index to be free, too.
    const guard =
      grows || isForProjection
        ? { path, condition: { $size: length }, isForProjection }
        : { path: `${path}.${length - 1}`, condition: { $exists: true }, isForProjection };
    const crossing = { guard: { ...guard, field: path }, outer: field.crossing, isUsed: false };
    for (const element of elements.reverse())
      this.descend({ pair, path, view: element.before === undefined ? "whole" : view, crossing }, [element]);
  }
}

/** Both are documents. It costs time in the edits, unless `stored` is foreign. */
export function planWrites(stored: Snapshot, after: Value, view: View): Plan {
  const before = stored.value;
  const [touchedBefore, touchedAfter] = stored.isForeign
    ? [touchedThroughout(), touchedThroughout()]
    : [touchedIn(before), touchedIn(after)];
  const { writes, guards } = new Planner({ before, after, touchedBefore, touchedAfter, place: after }, view);
  return { writes, guards };
}
