import { build } from "../model/composite.js";
import { partCopier } from "../model/duplicate.js";
import { dialectOf, type Held, type Node, toNode } from "../model/node.js";
import { describeSteps, keyStep, type Path, type Step } from "../model/path.js";
import { ARRAY, OBJECT } from "../model/types.js";
import { type Branch, Plan } from "../plan.js";
import { findAll } from "../read/find.js";
import { current } from "../read/lookup.js";
import { Members } from "../read/members.js";
import { PathLists } from "../read/path-lists.js";
import { refuseJsonPath } from "./mistaken-paths.js";

/** The members to take from one object: each whole, or in part. */
class Selection {
  readonly keys: string[] = [];
  readonly members: Held[] = [];
}

function throughArray(steps: readonly Step[]): TypeError {
  return new TypeError(
    `Cannot pick ${describeSteps(steps)}: pick goes through objects only. Use compileProjection for elements of an array`,
  );
}

function compile(paths: (readonly Step[])[]) {
  const plan = new Plan();
  // For each path, the branches that it passes.
  const passedByPath = paths.map((steps) => {
    const passed: Branch[] = [];
    for (const { key } of steps) {
      if (key === undefined) throw throughArray(steps);
      passed.push(plan.extend(passed.at(-1) ?? plan.root, keyStep(key)));
    }
    return passed;
  });
  return { paths, plan, passedByPath, takesAll: paths.some((steps) => steps.length === 0) };
}

const lists = /* @__PURE__ */ new PathLists(compile);

/** The empty path stands for each of the object's keys. */
function spelledOut(root: Node, paths: (readonly Step[])[]): (readonly Step[])[] {
  const object = current(root);
  const all: Step[][] = [];
  for (const members = object.type === OBJECT ? new Members(object) : undefined; members?.next(); )
    all.push([keyStep(members.key() as string)]);
  return paths.flatMap((steps) => (steps.length > 0 ? [steps] : all));
}

/** A path that found nothing is left out, unless it could never find anything. */
function refuseMistake(found: (Node | undefined)[], steps: readonly Step[], passed: Branch[]): void {
  const root = found[0] as Node;
  refuseJsonPath(root, steps, "pick");
  const last = passed.reduce((node, { id }) => found[id] ?? node, root);
  if (current(last).type === ARRAY) throw throughArray(steps);
}

export function pick(root: Node, list: readonly Path[]): Node {
  const given = lists.compiled(list);
  const { paths, plan, passedByPath } = given.takesAll ? compile(spelledOut(root, given.paths)) : given;
  const found = findAll(plan, root);
  const dialect = dialectOf(root);
  const copyOf = partCopier(root);

  const top = new Selection();
  // For each branch: its place in its parent's selection, and its own selection unless it is taken whole.
  const positions = new Array<number | undefined>(found.length);
  const selections = new Array<Selection | undefined>(found.length);
  for (let i = 0; i < passedByPath.length; i++) {
    const passed = passedByPath[i];
    const node = found[passed[passed.length - 1].id];
    if (node === undefined) refuseMistake(found, paths[i], passed);
    let selection: Selection | undefined = node && top;
    for (let depth = 0; selection !== undefined; depth++) {
      const { id } = passed[depth];
      const isNew = positions[id] === undefined;
      positions[id] ??= selection.keys.push(paths[i][depth].key as string) - 1;
      if (depth === passed.length - 1) {
        selection.members[positions[id]] = copyOf(node as Node);
        selections[id] = undefined;
      } else if (isNew) {
        const inner = new Selection();
        selections[id] = inner;
        selection.members.push(build(inner.keys, inner.members, dialect));
      }
      selection = selections[id];
    }
  }
  return top.keys.length === 0 ? toNode("{}", dialect) : build(top.keys, top.members, dialect);
}
