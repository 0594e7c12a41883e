// Explains why nothing was found.
import type { Request } from "./arguments.js";
import { folderAdvice } from "./input/open.js";
import { statsOf } from "./input/survey.js";
import { pointerTo } from "./job/flat-keys.js";
import type { Job, Totals } from "./job/job.js";

/** After spacing, byte order marks, and the zeros of UTF-16. */
const ARRAY_START = /^[\s\0\xef\xbb\xbf\xfe\xff]*\[/;
const ARRAY_ADVICE = "the document is an array; --elements reads each element as a record";

export function startsArray(start: Buffer): boolean {
  return ARRAY_START.test(start.toString("latin1", 0, 256));
}

function pathHint(path: string): string {
  if (statsOf(path)?.isDirectory()) return `it is ${folderAdvice(path)}`;
  if (/^\$|\[|\*|\.\./.test(path) && !/\/|\.(nd)?json/.test(path)) {
    const query = path.startsWith("$") ? path : `$${/^[.[]/.test(path) ? "" : "."}${path}`;
    return `for a JSONPath, use --select '${query}'`;
  }
  if (/^\.[^/]*$/.test(path)) return `a path has no leading dot: ${path.slice(1) || "leave it out"}`;
  const isDotted = /^[^/]+\.[^/]+$/.test(path) && !/\.(nd)?json/.test(path);
  return `no file has that name either${isDotted ? `; a key with a dot in it is ${pointerTo([path])}` : ""}`;
}

function problemOf({ request, hasPath }: Job, { read, matched }: Totals): string {
  const { path, select, elements, files, steps } = request;
  if (read === 0 && (hasPath || files.length === 1)) {
    const empty = elements === false ? "file" : "array";
    return files.length === 1 ? `the ${empty} is empty` : `the ${empty}s are empty`;
  }
  if (!hasPath) return `${path} is not defined (${pathHint(path)})`;
  if (matched === 0) return `no record matches ${steps.where?.join(" and ") ?? "the module's where"}`;
  return select?.startsWith("$") ? `nothing matches ${select}` : `no record that matches has ${path}`;
}

/** For a file that is one array, where the options name fields, as if its elements were the records. */
export function arrayWarning({ elements, path, steps, select, countBy }: Request): string | undefined {
  const namesFields = select === undefined ? countBy !== undefined : !select.startsWith("$");
  const isMistake = elements === false && path === "" && (namesFields || steps.where !== undefined);
  return isMistake ? `warning: ${ARRAY_ADVICE}` : undefined;
}

export function whyNothing(job: Job, totals: Totals, hasArray: boolean): string {
  const problem = problemOf(job, totals);
  return hasArray && job.request.elements === false ? `${problem} (${ARRAY_ADVICE})` : problem;
}
