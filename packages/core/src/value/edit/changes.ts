// Reads the edits back as JSON Patch operations. It visits only containers on the way to an edit.
import { type ArrayEdit, BY_EDIT, editOf, type ObjectEdit, WHILE_PRISTINE } from "../model/edit.js";
import type { Node } from "../model/node.js";
import { pointerToken } from "../model/path.js";
import { OBJECT } from "../model/types.js";
import { endOf, keyOf, memberAround } from "../read/original.js";
import { inspect } from "./walk.js";

export interface NodeChange {
  readonly op: "add" | "remove" | "replace";
  readonly path: string;
  readonly node?: Node;
}

interface Visit {
  readonly node: Node;
  readonly path: string;
}

function changedSince(node: Node, time: number): boolean {
  let changed = false;
  inspect(node, {
    applies(_document, edit) {
      changed ||= edit.changedAt > time;
    },
  });
  return changed;
}

function objectChanges(edit: ObjectEdit, path: string, changes: NodeChange[]): void {
  for (const [key, { kept }] of edit.cuts ?? []) {
    if (kept === undefined) changes.push({ op: "remove", path: path + pointerToken(key) });
  }
  for (const [key, { node }] of edit.additions())
    changes.push({ op: "add", path: path + pointerToken(key), node });
}

/** Gives the function from an original element's index to its present one, for indexes in rising order. */
function arrayChanges(
  { sequence, entries }: ArrayEdit,
  path: string,
  changes: NodeChange[],
): (original: number) => number | undefined {
  const runs: { first: number; size: number; index: number }[] = [];
  let index = 0;
  let nextOriginal = 0;
  const removeUpTo = (original: number): void => {
    for (; nextOriginal < original; nextOriginal++) changes.push({ op: "remove", path: `${path}/${index}` });
  };
  for (const { node, first, size } of sequence.leaves()) {
    if (node !== undefined) changes.push({ op: "add", path: `${path}/${index}`, node });
    else {
      removeUpTo(first);
      runs.push({ first, size, index });
      nextOriginal += size;
    }
    index += size;
  }
  removeUpTo(entries.length);

  let at = 0;
  return (original) => {
    while (at < runs.length && runs[at].first + runs[at].size <= original) at++;
    return at < runs.length && runs[at].first <= original
      ? runs[at].index + original - runs[at].first
      : undefined;
  };
}

/** Reports what was done to this container itself, and gives the members that have more within them. */
function containerChanges({ node: container, path }: Visit, changes: NodeChange[]): Visit[] {
  const { edits, unexpanded } = container.document;
  if (unexpanded !== undefined)
    return [...unexpanded.children].map(([key, node]) => ({ node, path: path + pointerToken(key) }));
  const inner: Visit[] = [];
  if (edits === undefined) return inner;
  const own = editOf(container);
  if (own?.replacement !== undefined) {
    changes.push({ op: "replace", path, node: own.replacement });
    return inner;
  }
  if (own?.object !== undefined) objectChanges(own.object, path, changes);
  const indexNow = own?.array === undefined ? undefined : arrayChanges(own.array, path, changes);

  const end = endOf(container);
  for (let next = edits.firstIn(container.start + 1, end); next !== undefined; ) {
    const around = memberAround(container, next.start);
    if (around === undefined) break;
    const { node, position } = around;
    next = edits.firstIn(node.end, end);
    const segment =
      container.type === OBJECT ? keyOf(node) : indexNow === undefined ? position : indexNow(position);
    const cut = own?.object?.cuts?.get(segment as string);
    if (segment === undefined || (cut !== undefined && cut.kept !== node.start)) continue;
    const memberPath = path + pointerToken(segment);
    const { link, linkedAt = BY_EDIT } = editOf(node) ?? {};
    if (link === undefined || linkedAt === WHILE_PRISTINE)
      inner.push({ node: link ?? node, path: memberPath });
    // Edits that a value had before it was linked belong to the original, and cannot be told from later ones.
    else if (linkedAt === BY_EDIT || changedSince(link, linkedAt))
      changes.push({ op: "replace", path: memberPath, node: link });
  }
  return inner;
}

export function changesOf(root: Node): NodeChange[] {
  const changes: NodeChange[] = [];
  const pending: Visit[] = [{ node: root, path: "" }];
  for (let visit = pending.pop(); visit !== undefined; visit = pending.pop()) {
    for (const inner of containerChanges(visit, changes).reverse()) pending.push(inner);
  }
  return changes;
}
