// Fits writes to the document as it is now. That is needed where the Value does not tell exactly what is stored,
// as after a save whose outcome is unknown: its edits may or may not be there, and others may have written since.
import type { Value } from "@dparval/core";
import { keysOf } from "../place.js";
import { classify } from "../types/classify.js";
import { isContainer } from "../types/names.js";
import { type Guard, guardsOf, type Plan, pin, type Write } from "../update/plan.js";
import { holdsIn, looksLike } from "./guards.js";

/** The server walks an array or a document from its start for each path, so many paths cost it quadratic time. */
const MOST_PATHS_INTO_A_FIELD = 1000;

/** Gives each write the guards that fit `stored`, from among those of the plans for each possible state. */
function choose(writes: readonly Write[], plans: readonly Plan[], stored: Value): readonly Write[] {
  if (plans.length === 1) return writes;
  const byPath = plans.map((plan) => new Map(plan.writes.map((write) => [write.path, write])));
  const fits = (variant: Write) => guardsOf([variant]).every((guard) => holdsIn(stored, guard));
  return writes.map((write) => {
    const keys = keysOf(write.place);
    const variants = byPath.flatMap((each) => each.get(write.path) ?? []);
    const found = stored.get(keys);
    const [first, ...others] = plans.map(({ before }) => before.get(keys));
    // Setting a field's scalar again is harmless, and so is a write that no earlier save made.
    const mayBeOthers =
      found !== undefined &&
      (variants.some(({ needsRoom }) => needsRoom) || isContainer(classify(found))) &&
      others.some((state) => !looksLike(state, first));
    if (!mayBeOthers) return variants.find(fits) ?? write;
    const { path, place, guard, needsRoom } = variants[0];
    return { ...write, guard: pin(path, place, found, needsRoom ? guard?.outer : guard) };
  });
}

/** The guards for the server, or the outermost one that `stored` fails. A pinned part may be in any of the possible states. */
export function reconcile(writes: readonly Write[], plans: readonly Plan[], stored: Value): Guard[] | Guard {
  const guards = guardsOf(choose(writes, plans, stored)).reverse();
  for (const [i, guard] of guards.entries()) {
    const keys = keysOf(guard.place);
    const found = stored.get(keys);
    const isOurs = ({ before }: Plan) =>
      found !== undefined && looksLike(found, before.get(keys), guard.view);
    if (!(guard.needs === "same" ? plans.some(isOurs) : holdsIn(stored, guard))) return guard;
    guards[i] = { ...guard, seen: found };
  }
  return guards;
}

function fieldOf({ path }: Write | Guard): string {
  return path.split(".", 1)[0];
}

/** The top-level fields that too many paths lead into. */
export function crowdedFields(writes: readonly Write[]): string[] {
  if (writes.length <= MOST_PATHS_INTO_A_FIELD) return [];
  const counts = new Map<string, number>();
  for (const field of writes.map(fieldOf)) counts.set(field, (counts.get(field) ?? 0) + 1);
  return [...counts].filter(([, count]) => count > MOST_PATHS_INTO_A_FIELD).map(([field]) => field);
}

/** Applies the writes into crowded fields here, so that each such field is pinned and set whole. */
export function condense(writes: readonly Write[], guards: readonly Guard[], stored: Value) {
  const fields = crowdedFields(writes);
  if (fields.length === 0) return undefined;
  const isCrowded = (each: Write | Guard) => fields.includes(fieldOf(each));
  const edited = stored.duplicate();
  for (const { place, value } of writes.filter(isCrowded)) {
    const keys = keysOf(place);
    const parent = edited.get(keys.slice(0, -1));
    // What happens without a parent is the server's to decide.
    if (!parent || classify(parent) !== (typeof keys.at(-1) === "number" ? "array" : "object"))
      return undefined;
    if (value === undefined) edited.remove(keys);
    else edited.set(keys, value.duplicate());
  }
  const whole = fields.map((path) => ({
    path,
    place: { parent: edited, key: path },
    value: edited.path(path),
  }));
  return {
    writes: [...writes.filter((write) => !isCrowded(write)), ...whole],
    guards: [
      ...guards.filter((guard) => !isCrowded(guard)),
      ...whole.map(({ path, place }) => pin(path, place, stored.path(path))),
    ],
  };
}
