// The module that each worker of the pool loads.
import type { TransformSteps } from "@dparval/core";
import type { Request } from "../arguments.js";
import { Job } from "../job/job.js";
import { stepsFromModule } from "../job/steps.js";
import { type Attempt, attempter } from "./attempt.js";
import type { Part } from "./parts.js";

export interface WorkerData {
  readonly request: Request;
  /** A module's steps, if they could be copied. */
  readonly steps: TransformSteps | undefined;
}

// Importing tinypool for this would add to each worker's start.
const [, { request, steps }]: [unknown, WorkerData] =
  process.getBuiltinModule("node:worker_threads").workerData;
const { transform } = request;
const attempt = attempter(
  await Job.compile(
    request,
    transform === undefined ? undefined : (steps ?? (await stepsFromModule(transform))),
  ),
);

/** Without a part, it only answers that it has started. */
export default async function work(part: Part | undefined): Promise<Attempt | undefined> {
  const done = part && (await attempt(part));
  // A view would be sent with all of its buffer.
  return done && { ...done, output: done.output.length === 0 ? [] : [Buffer.concat(done.output)] };
}
