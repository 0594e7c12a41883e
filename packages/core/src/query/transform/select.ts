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
import { Plan } from "../../value/plan.js";
import { loadPaths } from "../filter/in-kernel.js";
import type { ParsedShape, Part } from "../projection/shape.js";

export function loadSelect(kernel: JobKernel, { top, paths, queries }: ParsedShape): number {
  if (queries > 0) return LEFT_TO_CALLER;
  const plan = new Plan(paths);
  const addresses = loadPaths(kernel, plan);
  const words: Record<number, number> = { [PROGRAM_ROOT]: addresses[0] };
  let size = PROGRAM_BODY;
  const put = (key: string, branch: number): void => {
    words[size + PART_KEY] = kernel.putText(encode(key));
    words[size + PART_BRANCH] = branch;
    size += PART_BYTES;
  };
  const putPart = (key: string, part: Part): void => {
    put(key, part.kind === "path" ? addresses[plan.ends[part.position].id] : OPENS);
    if (part.kind !== "object") return;
    for (const [i, inner] of part.parts.entries()) putPart(`${quote(part.keys[i])}:`, inner);
    put("", CLOSES);
  };
  putPart("", top);
  return kernel.put(size, words);
}
