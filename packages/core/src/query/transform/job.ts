// A compiled transform, and its two routes. The kernel does what it can, and the general route does the rest.
import { type Batch, batchScanner } from "../../scan/batch.js";
import { AS_VALUE, MATCHED, NOTE_WORDS, UNDECIDED, UNFINISHED } from "../../scan/job-format.js";
import { type JobKernel, type Loaded, type Outcome, whileLoaded } from "../../scan/job-kernel.js";
import { ANY_DEPTH } from "../../scan/tape.js";
import { concat, view } from "../../text/bytes.js";
import { dropCopiesOnPath } from "../../value/edit/by-path.js";
import { toSteps } from "../../value/model/path.js";
import type { Value } from "../../value/value.js";
import { spliced } from "../../write/splices.js";
import { compiledOf, toFilter } from "../filter/compile-filter.js";
import { loadFilter } from "../filter/in-kernel.js";
import type { Filter } from "../filter/rules.js";
import { verdictOf } from "../filter/verdict.js";
import { compileProjection, type Projection } from "../projection/compile-projection.js";
import { parseShape } from "../projection/shape.js";
import { rewrite, targetAt } from "./rewrite.js";
import { loadSelect } from "./select.js";
import { type State, States } from "./states.js";
import { compilePasses, type Pass, type TransformSteps } from "./steps.js";
import { keyFollower } from "./targets.js";
import { jsonOf, maxDepthOf, memberKeyOf, uncheckedInput, unlimited } from "./values.js";

interface LoadedJob extends Loaded {
  readonly host: States;
}

/** What the kernel made of a batch. Its notes name states, which the kernel may forget before they are used. */
export interface BatchOutcome extends Outcome {
  readonly states: States;
}

function runPass(bytes: Uint8Array, pass: Pass): Uint8Array {
  const { path, value } = pass;
  if (path === undefined) return rewrite(pass, bytes, pass.plan.root.reached);
  const record = unlimited(bytes);
  if (typeof value !== "function") record.set(path, unlimited(value as Uint8Array));
  else if (record.has(path)) record.set(path, unlimited(value(jsonOf(record.get(path)))));
  else {
    dropCopiesOnPath(record.node, toSteps(path), undefined);
    return record.bytes();
  }
  pass.targets[0].hasMatched = true;
  return record.bytes();
}

export class Job {
  readonly passes: readonly Pass[];
  readonly select: Projection | undefined;
  /** Whether {@link namesKey} holds for any key. */
  readonly namesKeys: boolean;
  private readonly keyFollowers: readonly ReturnType<typeof keyFollower>[];
  private readonly where: Filter | undefined;
  private readonly load: (kernel: JobKernel) => LoadedJob | undefined;

  constructor(steps: TransformSteps) {
    const passes = compilePasses(steps);
    const { select } = steps;
    const where = toFilter(steps.where);
    this.passes = passes;
    this.keyFollowers = passes.map(({ plan }) => keyFollower(plan));
    this.namesKeys = this.keyFollowers.some(Boolean);
    this.where = where;
    this.select = select === undefined ? select : compileProjection(select);
    const compiled = compiledOf(where);
    const shape = select && parseShape(select);
    this.load = whileLoaded((kernel) => {
      const host = new States(kernel, passes);
      return {
        where: compiled ? loadFilter(kernel, compiled) : where ? UNDECIDED : MATCHED,
        edits: passes.length > 0 ? host.root : 0,
        select: shape ? loadSelect(kernel, shape) : 0,
        host,
      };
    });
  }

  /** `where` on the general route. It throws the error of a NOT_JSON record. */
  matches(record: Value): boolean {
    const error = record.error();
    if (error !== undefined) throw error;
    return this.where === undefined || verdictOf(this.where.call(undefined, record));
  }

  /** The other steps on the general route. */
  editSlowly(json: Uint8Array): Uint8Array {
    const edited = this.passes.reduce(runPass, json);
    return edited === json && this.select === undefined ? concat([json]) : this.selected(edited);
  }

  /** Whether a target at any depth, such as `/token/`, names the key of a record that is an object's member. */
  namesKey(key: string | undefined): key is string {
    return key !== undefined && this.keyFollowers.some((reachedBy) => reachedBy?.(key).length);
  }

  /** The steps after `where`, for such a record. It gives nothing if they remove it. */
  editMember(json: Uint8Array, key: string): Uint8Array | undefined {
    let edited = json;
    for (const [i, pass] of this.passes.entries()) {
      const byKey = this.keyFollowers[i]?.(key) ?? [];
      if (pass.step === "remove" && targetAt(pass, byKey)) return undefined;
      edited =
        byKey.length === 0
          ? runPass(edited, pass)
          : rewrite(pass, edited, [...pass.plan.root.reached, ...byKey]);
    }
    return this.selected(edited);
  }

  private selected(json: Uint8Array): Uint8Array {
    return this.select === undefined ? json : this.select(unlimited(json)).bytes();
  }

  /** The steps after `where`, by the faster route that can do them. */
  edit(json: Uint8Array): Uint8Array {
    const kernel = batchScanner()?.jobs;
    const loaded = kernel && this.load(kernel);
    const outcome = loaded && kernel.runOne({ ...loaded, where: MATCHED }, AS_VALUE, json, ANY_DEPTH);
    return outcome?.written ? this.resultOf(outcome, (loaded as LoadedJob).host) : this.editSlowly(json);
  }

  /** All the steps, for one record. */
  run(record: Value): Uint8Array | undefined {
    const key = memberKeyOf(record);
    if (this.namesKey(key)) return this.matches(record) ? this.editMember(record.bytes(), key) : undefined;
    const kernel = batchScanner()?.jobs;
    const loaded = kernel && this.load(kernel);
    const input = loaded && loaded.where !== UNDECIDED ? uncheckedInput(record) : undefined;
    const outcome = input && kernel?.runOne(loaded as LoadedJob, AS_VALUE, input, maxDepthOf(record));
    if (outcome?.written) return this.resultOf(outcome, (loaded as LoadedJob).host);
    if (outcome?.notes.length === 0) return undefined;
    if (outcome?.notes[1] === MATCHED) return this.editSlowly(input as Uint8Array);
    return this.matches(record) ? this.edit(record.bytes()) : undefined;
  }

  /** Runs the kernel on a batch that was just scanned. */
  runBatch({ jobs, count, all }: Batch, format: number): BatchOutcome | undefined {
    const loaded = this.load(jobs);
    return loaded && { ...jobs.runRows(loaded, format, count, all), states: loaded.host };
  }

  private resultOf(outcome: Outcome, states: States): Uint8Array {
    return outcome.notes.length === 0 ? outcome.output : this.finish(outcome, states, 0);
  }

  /** Finishes the record of an UNFINISHED note. Its deferred values go through the passes in turn. */
  finish({ output, notes }: Outcome, states: States, note: number): Uint8Array {
    const [start, end] = [notes[note + 2], notes[note + 3]];
    const deferred = [];
    for (let at = note + NOTE_WORDS; notes[at + 1] > UNFINISHED; at += NOTE_WORDS) {
      const { reached } = states.byAddress.get(notes[at + 1]) as State;
      const [from, to] = [notes[at + 2], notes[at + 3]];
      deferred.push({ from: from - start, to: to - start, text: view(output, from, to), reached });
    }
    for (const [i, pass] of this.passes.entries())
      for (const value of deferred) value.text = rewrite(pass, value.text, value.reached[i]);
    return this.selected(spliced(view(output, start, end), deferred));
  }
}
