// PATH, `--select` and `--count-by` each pick from what came before. A pick is a shape, so that the first can be
// the transform's `select` and run in the kernel. One that picks values, rather than an object, wraps them in `v`.
import { compileJsonPath, compileProjection, type Shape, Value } from "@dparval/core";
import type { Request } from "../arguments.js";
import { eachLine, LINE_FEED, valuesOf } from "../lines.js";
import { named, parseShape } from "./steps.js";
import { pointerTo } from "./where.js";

const WRAPPER_START = '{"v":'.length;
const OPENING_BYTE = 0x7b;

export interface Pick {
  readonly shape: Shape;
  /** From the JSON Lines that the shape gave, to those of the results. */
  readonly unwrap: (lines: Buffer) => Buffer;
}

const asTheyAre = (lines: Buffer): Buffer => lines;

/** `{"v":1}` gives `1`, and `{}` gives nothing. */
function unwrapOne(lines: Buffer): Buffer {
  const values = Buffer.allocUnsafe(lines.length);
  let length = 0;
  eachLine(lines, (start, end) => {
    if (lines[end - 2] === OPENING_BYTE) return;
    for (let at = start + WRAPPER_START; at < end - 1; at++) values[length++] = lines[at];
    values[length++] = LINE_FEED;
  });
  return values.subarray(0, length);
}

function linesOf(values: Iterable<Value>): Buffer {
  const end = Uint8Array.of(LINE_FEED);
  return Buffer.concat([...values].flatMap((value) => [value.bytes(), end]));
}

function unwrapEach(lines: Buffer): Buffer {
  return linesOf(valuesOf(unwrapOne(lines)).flatMap((matches) => [...matches.elements()]));
}

function pathPick(path: string): Pick {
  // A shape would take this for a JSONPath.
  return { shape: { v: /^\$[.[]/.test(path) ? pointerTo(path.split(".")) : path }, unwrap: unwrapOne };
}

function selectPick(select: string): Pick {
  if (!select.startsWith("$")) {
    const shape = parseShape(select);
    named("--select", () => compileProjection(shape));
    return { shape, unwrap: asTheyAre };
  }
  named("--select", () => compileJsonPath(select));
  const shape = { v: select.replace(/^\$\s*/, "$").replace(/^\$$/, "") };
  // A query that can have several matches gives an array of them, even where it has none.
  const isList = compileProjection(shape)(Value.from(null)).get("v")?.equals([]);
  return { shape, unwrap: isList ? unwrapEach : unwrapOne };
}

/** Its lines stay wrapped, since a result without the value counts too. */
function countPick(path: string): Pick {
  const shape = { v: path };
  named("--count-by", () => compileProjection(shape));
  return { shape, unwrap: asTheyAre };
}

export function picksOf({ path, select, countBy }: Request): Pick[] {
  named("PATH", () => Value.from({}).get(path));
  return [
    ...(path === "" ? [] : [pathPick(path)]),
    ...(select === undefined ? [] : [selectPick(select)]),
    ...(countBy === undefined ? [] : [countPick(countBy)]),
  ];
}

/** Runs a pick that is not part of the transform. A value that it fails on is left out. */
export function compileLater({
  shape,
  unwrap,
}: Pick): (lines: Buffer, onError: (error: Error) => void) => Buffer {
  const project = compileProjection(shape);
  return (lines, onError) =>
    unwrap(
      linesOf(
        valuesOf(lines).flatMap((value) => {
          try {
            return [project(value)];
          } catch (error) {
            onError(error as Error);
            return [];
          }
        }),
      ),
    );
}
