// A Value's changes as a tree, which tells a comparison where to look.
import type { Value } from "@dparval/core";

export interface Touched {
  /** Anything at or below here may differ from the original. */
  isWhole: boolean;
  readonly members: Map<string, Touched>;
  /** The members that came or went, in order. In an array, each index counts those before it as done. */
  readonly splices: { readonly isAdded: boolean; readonly key: string }[];
}

export function touchedThroughout(): Touched {
  return { isWhole: true, members: new Map(), splices: [] };
}

function untouched(): Touched {
  return { isWhole: false, members: new Map(), splices: [] };
}

function enter(parent: Touched, key: string): Touched {
  const member = parent.members.get(key) ?? untouched();
  parent.members.set(key, member);
  return member;
}

/** `undefined` if the Value has no changes. */
export function touchedIn(value: Value): Touched | undefined {
  const changes = value.changes();
  if (changes.length === 0) return undefined;
  const root = untouched();
  for (const { op, path } of changes) {
    if (path === "") return touchedThroughout();
    const keys = path
      .slice(1)
      .split("/")
      .map((token) => token.replaceAll("~1", "/").replaceAll("~0", "~"));
    const key = keys.pop() as string;
    const parent = keys.reduce(enter, root);
    if (op !== "replace") parent.splices.push({ isAdded: op === "add", key });
    if (op !== "remove") enter(parent, key).isWhole = true;
  }
  return root;
}

export function touchedAt(container: Touched | undefined, key: string | number): Touched | undefined {
  return container?.isWhole ? container : container?.members.get(String(key));
}

/**
 * Names each element of an array so that two states of it can be lined up: an original element by its original
 * index, and an added one by the original before it and its distance from that.
 */
export function identities(touched: Touched | undefined, length: number): (number | string)[] {
  const names: (number | string)[] = [];
  let nextOriginal = 0;
  let lastKept = -1;
  let distance = 0;
  const keepUpTo = (index: number): void => {
    for (; names.length < index; distance = 0) {
      lastKept = nextOriginal++;
      names.push(lastKept);
    }
  };
  for (const { isAdded, key } of touched?.splices ?? []) {
    keepUpTo(Number(key));
    if (isAdded) names.push(`${lastKept}+${distance++}`);
    else nextOriginal++;
  }
  keepUpTo(length);
  return names;
}
