// All that is done to the records of one input. Each thread compiles its own, before anything is read.
import { compileTransform, type Filter, type Transform, type TransformSteps, Value } from "@dparval/core";
import { isBson, type Tally, tallyLines, unmatchedTargets } from "@dparval/core/adapter";
import type { Request } from "../arguments.js";
import { formatFor } from "../formats/choose.js";
import { addCount, type Counts, type Format } from "../formats/format.js";
import { type Chunks, peek } from "../input/chunks.js";
import { asBuffer, firstLines, type Stage } from "../lines.js";
import { MisleadingQuery } from "./flat-keys.js";
import { dumpLines, loadMongo, type Mongo } from "./mongo.js";
import { type Pick, picksOf, shapePick } from "./picks.js";
import { named, stepsFromOptions } from "./steps.js";
import { compileWhere } from "./where.js";

const BSON_START_BYTES = 6;

export interface Totals extends Tally {
  /** The records that are broken, or that a step failed on. */
  failed: number;
  results: number;
  readonly counts: Counts;
}

export function newTotals(): Totals {
  return { read: 0, matched: 0, written: 0, fast: 0, failed: 0, results: 0, counts: new Map() };
}

export function addTotals(to: Totals, { counts, ...numbers }: Totals): void {
  for (const [name, number] of Object.entries(numbers)) to[name as keyof typeof numbers] += number;
  for (const [name, count] of counts) addCount(to.counts, name, count);
}

/** Where the outcome of reading goes, in the order of the input. */
export interface Receiver {
  readonly totals: Totals;
  /** Reading waits for a promise that this returns. */
  print(bytes: Uint8Array): unknown;
  /** A record has failed. */
  report(message: string, record?: Value): void;
}

export class Job {
  /** Whether any record had a value at PATH. */
  hasPath: boolean;
  private readonly where: Filter | undefined;
  private readonly transform: Transform;
  /** The same without `where`, for a dump. */
  private readonly edit: Transform;
  private readonly check: Stage | undefined;
  /** What is left to do on the transform's output, with PATH first. */
  private readonly stages: Stage[];

  /** Without `steps`, they are those of the options. */
  static async compile(request: Request, steps: TransformSteps | undefined): Promise<Job> {
    const picks = picksOf(request);
    const mongo = request.mongo ? await loadMongo() : undefined;
    const format = await formatFor(request, steps?.select, mongo);
    return new Job(request, steps ?? stepsFromOptions(request), picks, format, mongo);
  }

  private constructor(
    readonly request: Request,
    steps: TransformSteps,
    picks: Pick[],
    readonly format: Format,
    private readonly mongo: Mongo | undefined,
  ) {
    const { path, elements } = request;
    if (typeof elements === "string") named("--at", () => Value.from({}).get(elements));
    this.hasPath = path === "";
    const first = steps.select === undefined ? picks[0] : shapePick("select", steps.select);
    const inKernel = first?.shape ? first : undefined;
    this.check = inKernel?.check;
    this.stages = picks.flatMap((pick) => (pick === inKernel ? (pick.unwrap ?? []) : pick.run));

    const { where } = steps;
    const notePath = (record: Value): void => {
      this.hasPath ||= record.has(path);
    };
    if (where !== undefined)
      this.where = named("--where", () => compileWhere(where, mongo?.compileFilter, notePath));
    const edits = { ...steps, where: undefined, select: inKernel?.shape };
    this.transform = compileTransform({ ...edits, where: this.where });
    this.edit = mongo ? compileTransform(edits) : this.transform;
  }

  /** The targets that have matched in no record, each after its step. */
  unmatched(): string[] {
    const [first, second] = [this.transform, this.edit].map((transform) =>
      unmatchedTargets(transform).map(({ step, target }) => `${step} ${target}`),
    );
    return first.filter((name) => second.includes(name));
  }

  /** Reads JSON. It throws an error of the source, and one that must end the command. */
  read(source: AsyncIterable<Uint8Array>, receiver: Receiver, firstLine = 1): Promise<void> {
    return this.run(this.transform, source, receiver, firstLine);
  }

  /** Gives the chunks again if they are not a MongoDB dump. Otherwise it reads them. */
  async readIfDump(chunks: Chunks, receiver: Receiver): Promise<Chunks | undefined> {
    const { mongo } = this;
    if (mongo === undefined) return chunks;
    const [start, all] = await peek(chunks, ({ length }) => length >= BSON_START_BYTES);
    if (!isBson(start)) return all;
    // Relaxed Extended JSON does not show every type, so documents are compared before they become text.
    const where = this.request.elements === false ? this.where : undefined;
    const lines = dumpLines(mongo, all, (document, number) => {
      try {
        if (where?.(document) !== false) return document.bytes();
      } catch (error) {
        this.fail(receiver, error as Error, `document ${number}`);
      }
      receiver.totals.read++;
      return undefined;
    });
    await this.run(where ? this.edit : this.transform, lines, receiver, 1);
    return undefined;
  }

  private fail(receiver: Receiver, error: Error, place?: string, record?: Value): void {
    const message = place === undefined ? error.message : `${place}: ${error.message}`;
    if (error instanceof MisleadingQuery) throw new MisleadingQuery(message);
    receiver.totals.failed++;
    receiver.report(message, record);
  }

  private async run(
    transform: Transform,
    source: AsyncIterable<Uint8Array>,
    receiver: Receiver,
    firstLine: number,
  ): Promise<void> {
    const { totals } = receiver;
    const { elements, limit } = this.request;
    // Where each record that is written is a result, the kernel has counted them.
    const isTallied = this.stages.length === 0 && limit === undefined;
    const countOnly = isTallied && this.request.format === "count";
    const writtenBefore = totals.written;
    const onInvalid = (record: Value, error: Error): void => {
      if (record.error() !== undefined) this.fail(receiver, error, undefined, record);
      else this.fail(receiver, toError(error.cause), `line ${record.getAttachment("line")}`, record);
    };
    // It is thrown after the results before it.
    let fatal: Error | undefined;
    const onError = (error: Error): void => {
      if (error instanceof MisleadingQuery) fatal = error;
      else this.fail(receiver, error);
    };

    try {
      // A record that `where` drops may be the only one to show that PATH is no slip.
      const seesAll = (): boolean => !this.hasPath && this.where !== undefined;
      const settings = { tally: totals, firstLine, countOnly, seesAll };
      for await (const chunk of tallyLines(source, transform, { elements, onInvalid }, settings)) {
        let lines = asBuffer(chunk);
        lines = this.check?.(lines, onError) ?? lines;
        for (const stage of this.stages) {
          lines = stage(lines, onError);
          this.hasPath ||= lines.length > 0;
        }
        if (!isTallied) {
          const [wanted, count] = firstLines(lines, (limit ?? Infinity) - totals.results);
          totals.results += count;
          lines = wanted;
        }
        const printed = lines.length > 0 ? this.format.take(lines, totals.counts) : undefined;
        if (printed !== undefined) await receiver.print(printed);
        if (totals.results === limit) return;
        if (fatal !== undefined) throw fatal;
      }
    } finally {
      if (isTallied) totals.results += totals.written - writtenBefore;
    }
  }
}

/** A step's function may throw anything. */
function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error("a step threw something that is not an Error");
}
