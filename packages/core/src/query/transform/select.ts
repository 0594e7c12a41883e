// Compiles a `select` for the kernel, if its shape has only paths.
import {
  CLOSES,
  LEFT_TO_CALLER,
  OPENS,
  PART_BRANCH,
  PART_BYTES,
  PART_KEY,
  PROGRAM_BODY,
  PROGRAM_ROOT,
} from "../../scan/job-format.js";
import type { JobKernel } from "../../scan/job-kernel.js";
import { encode, quote } from "../../text/encode.js";
import { isPlainObject } from "../../value/edit/brand.js";
import { type Path, type Step, toSteps } from "../../value/model/path.js";
import { Plan } from "../../value/plan.js";
import { loadPaths } from "../filter/in-kernel.js";
import type { Shape } from "../projection/shape.js";
import { isJsonPath, type Route, routeOf } from "./routes.js";

type Part = readonly [key: string, route: Route | typeof OPENS | typeof CLOSES];

function partsOf(key: string, part: Path | Shape): Part[] {
  if (!isPlainObject(part)) return [[key, isJsonPath(part) ? routeOf(part) : toSteps(part as Path)]];
  const members = Object.entries(part as Shape).flatMap(([name, inner]) => partsOf(`${quote(name)}:`, inner));
  return [[key, OPENS], ...members, ["", CLOSES]];
}

/** `shape` has passed `compileProjection`. It is read now, and the result loads it. */
export function compileSelect(shape: Shape): (kernel: JobKernel) => number {
  const parts = partsOf("", shape);
  const isPath = (route: Route) => route.every((hop) => typeof hop === "object" && "raw" in hop);
  if (!parts.every(([, route]) => typeof route === "number" || isPath(route))) return () => LEFT_TO_CALLER;
  const plan = new Plan();
  const ends = parts.map(([, route]) =>
    typeof route === "number" ? route : plan.ends[plan.add(route as Step[])],
  );
  return (kernel) => {
    const addresses = loadPaths(kernel, plan);
    const words: Record<number, number> = { [PROGRAM_ROOT]: addresses[0] };
    ends.forEach((end, i) => {
      words[PROGRAM_BODY + i * PART_BYTES + PART_KEY] = kernel.putText(encode(parts[i][0]));
      words[PROGRAM_BODY + i * PART_BYTES + PART_BRANCH] = typeof end === "number" ? end : addresses[end.id];
    });
    return kernel.put(PROGRAM_BODY + parts.length * PART_BYTES, words);
  };
}
