// The rows that the last release has too, with that release as the baseline.
// DPARVAL_ROWS, a regular expression, picks some of them by name.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Core from "@dparval/core";
import { presentBuild, releasedBuild, withoutWebAssembly } from "../harness/builds.js";
import { compare, interleave, type Job, type Row, SHORT_ROUNDS } from "../harness/measure.js";
import type { Parsed } from "./workloads.js";

/** No row may fall by more than a tenth. */
const TARGET = 0.9;

interface Task {
  readonly name: string;
  readonly inputs: readonly Parsed[];
  readonly ours: Job<Parsed>;
}

const wanted = new RegExp(process.env.DPARVAL_ROWS ?? "");

const coreOf = (build: string): Promise<typeof Core> =>
  import(pathToFileURL(join(build, "dist/index.mjs")).href);

/** Each build gets its own copy of the jobs' code, so that V8 optimises it for that build alone. */
async function tasksOf(build: string, side: string): Promise<Task[]> {
  const core = await coreOf(build);
  const { workloads }: typeof import("./workloads.js") = await import(`./workloads.js?${side}`);
  const plain: typeof import("./workloads.js") = await import(`./workloads.js?${side}-plain`);
  const hard: typeof import("./hard-cases.js") = await import(`./hard-cases.js?${side}`);
  const { walkValue }: typeof import("./walks.js") = await import(`./walks.js?${side}`);
  const { queryContests }: typeof import("./queries.js") = await import(`./queries.js?${side}`);
  const { schemaContests }: typeof import("./schema.js") = await import(`./schema.js?${side}`);
  const groups: Record<string, Iterable<Task>> = {
    default: workloads(core),
    trusted: workloads(core, { trusted: true }),
    plain: plain.workloads(withoutWebAssembly(build)),
    shapes: hard.shapeContests(core),
    walks: hard.walkContests(core, walkValue),
    share: hard.shareContests(core),
    queries: queryContests(core),
    schema: schemaContests(core),
  };
  return Object.entries(groups).flatMap(([group, tasks]) =>
    [...tasks].map((task) => ({ ...task, name: `${group}: ${task.name}` })),
  );
}

async function readsOf(build: string, side: string) {
  const { streamReads }: typeof import("./stream-reads.js") = await import(`./stream-reads.js?${side}`);
  return streamReads(await coreOf(build));
}

async function compareReads(name: string, baseline: () => Promise<number>, ours: () => Promise<number>) {
  for (let warmUp = 0; warmUp < 3; warmUp++)
    assert.equal(await ours(), await baseline(), `${name}: the results differ`);
  const round = (read: () => Promise<number>) => async () => {
    const start = performance.now();
    await read();
    return (performance.now() - start) * 1e6;
  };
  return interleave(name, round(baseline), round(ours), TARGET, SHORT_ROUNDS);
}

export async function* releasedRows(): AsyncGenerator<Row> {
  const released = releasedBuild();
  if (released === undefined) {
    console.error("This checkout lacks the commit of the last release, so it is left out.");
    return;
  }
  const before = await tasksOf(released, "released");
  for (const [i, { name, inputs, ours }] of (await tasksOf(presentBuild, "present")).entries())
    if (wanted.test(name)) yield compare({ name, inputs, ours, baseline: before[i].ours, target: TARGET });
  const readsBefore = await readsOf(released, "released");
  for (const [name, read] of Object.entries(await readsOf(presentBuild, "present")))
    if (wanted.test(`streams: ${name}`)) yield compareReads(`streams: ${name}`, readsBefore[name], read);
}
