// PATH, `--select` and `--count-by` each pick from what came before. The first can often be the transform's `select`,
// and so run in the kernel. For that, one that picks a value rather than builds an object wraps it in `v`.
import { compileJsonPath, compileProjection, type Shape, type Value } from "@dparval/core";
import type { Request } from "../arguments.js";
import { LINE_FEED, linesOf, QUOTE, type Stage, valueOfText, valuesOf } from "../lines.js";
import { pointerTo, watchFlatKeys } from "./flat-keys.js";
import { named, parseShape } from "./steps.js";

export interface Pick {
  readonly run: Stage;
  /** The same as a `select`, where one can do it, and what must then be done to its output. */
  readonly shape?: Shape;
  readonly check?: Stage;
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

export function shapePick(option: string, given: Shape): Pick {
  named(option, () => compileProjection(given));
  const { shape, check } = watchFlatKeys(option, given);
  const project = compileProjection(shape);
  const run = stageOf(option, (value) => [project(value)]);
  return { run: (lines, onError) => check(run(lines, onError), onError), shape, check };
}

function pathPick(path: string): Pick {
  named("PATH", () => valueOfText("{}").get(path));
  // A shape might take this for a JSONPath.
  const pick = shapePick("PATH", { v: path[0] === "$" ? pointerTo(path.split(".")) : path });
  return { ...pick, run: (lines, onError) => unwrap(pick.run(lines, onError)), unwrap };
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
