// PATH, `--select` and `--count-by` each pick from what came before. The first can often be the transform's `select`,
// and so run in the kernel. For that, one that picks a value rather than builds an object wraps it in `v`.
import { compileJsonPath, compileProjection, type Shape, type Value } from "@dparval/core";
import type { Request } from "../arguments.js";
import { LINE_FEED, linesOf, QUOTE, valueOfText, valuesOf } from "../lines.js";
import { named, parseShape } from "./steps.js";
import { pointerTo } from "./where.js";

/** From JSON Lines to those of the results. A value that it fails on is left out. */
export type Stage = (lines: Buffer, onError: (error: Error) => void) => Buffer;

export interface Pick {
  readonly run: Stage;
  /** The same as a `select`, where one can do it, and what must then be done to its output. */
  readonly shape?: Shape;
  readonly unwrap?: Stage;
}

/** `{"v":1}` gives `1`, and `{}` gives nothing. */
function unwrap(lines: Buffer): Buffer {
  const values = Buffer.allocUnsafe(lines.length);
  let length = 0;
  for (let at = 0; at < lines.length; at++) {
    if (lines[at + 1] !== QUOTE) at += "{}".length;
    else {
      for (at += '{"v":'.length; lines[at] !== LINE_FEED; at++) values[length++] = lines[at];
      values[length - 1] = LINE_FEED;
    }
  }
  return values.subarray(0, length);
}

function stageOf(option: string, pick: (value: Value) => Value[]): Stage {
  return (lines, onError) => {
    const picked: Value[] = [];
    for (const value of valuesOf(lines)) {
      try {
        for (const result of named(option, () => pick(value))) picked.push(result);
      } catch (error) {
        onError(error as Error);
      }
    }
    return linesOf(picked);
  };
}

function shapePick(option: string, shape: Shape): Pick {
  const project = named(option, () => compileProjection(shape));
  return { run: stageOf(option, (value) => [project(value)]), shape };
}

function pathPick(path: string): Pick {
  named("PATH", () => valueOfText("{}").get(path));
  // A shape would take this for a JSONPath.
  const { run, shape } = shapePick("PATH", { v: /^\$[.[]/.test(path) ? pointerTo(path.split(".")) : path });
  return { run: (lines, onError) => unwrap(run(lines, onError)), shape, unwrap };
}

function selectPick(select: string): Pick {
  if (!select.startsWith("$")) return shapePick("--select", parseShape(select));
  const query = named("--select", () => compileJsonPath(select));
  const run = stageOf("--select", (value) => query.all(value));
  // In a shape, a query that can have several matches gives an array even for none, and is slower than here.
  const shape = { v: select };
  const isSingular = /^\$[.[]/.test(select) && !compileProjection(shape)(valueOfText("null")).has("v");
  return isSingular ? { run, shape, unwrap } : { run };
}

export function picksOf({ path, select, countBy }: Request): Pick[] {
  return [
    ...(path === "" ? [] : [pathPick(path)]),
    ...(select === undefined ? [] : [selectPick(select)]),
    // Its lines stay wrapped, since a result without the value counts too.
    ...(countBy === undefined ? [] : [shapePick("--count-by", { v: countBy })]),
  ];
}
