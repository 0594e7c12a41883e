// The module that each worker of the pool loads.
import type { TransformSteps } from "@dparval/core";
import type { Request } from "../arguments.js";
import { Job } from "../job/job.js";
import { stepsFromModule } from "../job/module.js";
import { type Attempt, attempter, type Task } from "./attempt.js";

export interface WorkerData {
  readonly request: Request;
  /** A module's steps, if they could be copied. */
  readonly steps: TransformSteps | undefined;
}

// No stack is ever shown, and taking one costs more than the rest of an error.
Error.stackTraceLimit = 0;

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

/** Without a task, it only answers that it has started. */
export default async function work(task: Task | undefined): Promise<Attempt | undefined> {
  return task && attempt(task);
}
