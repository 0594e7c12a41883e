// A compiled transform, and its general route.
import { concat } from "../../text/bytes.js";
import type { Value } from "../../value/value.js";
import { compileFilter } from "../filter/compile-filter.js";
import type { Filter } from "../filter/rules.js";
import { verdictOf } from "../filter/verdict.js";
import { compileProjection, type Projection } from "../projection/compile-projection.js";
import { rewrite } from "./rewrite.js";
import { compilePasses, type Pass, type TransformSteps } from "./steps.js";
import { jsonOf, unlimited } from "./values.js";

function runPass(bytes: Uint8Array, pass: Pass): Uint8Array {
  const { path, value } = pass;
  if (path === undefined) return rewrite(pass, bytes, [pass.plan.root]);
  const record = unlimited(bytes);
  if (typeof value !== "function") record.set(path, unlimited(value as Uint8Array));
  else if (record.has(path)) record.set(path, unlimited(value(jsonOf(record.get(path)))));
  else return bytes;
  pass.targets[0].hasMatched = true;
  return record.bytes();
}

export class Job {
  readonly passes: readonly Pass[];
  private readonly where: Filter | undefined;
  readonly select: Projection | undefined;

  constructor(steps: TransformSteps) {
    this.passes = compilePasses(steps);
    const { where, select } = steps;
    this.where = where === undefined || typeof where === "function" ? where : compileFilter(where);
    this.select = select === undefined ? select : compileProjection(select);
  }

  /** Throws the error of a NOT_JSON record. */
  matches(record: Value): boolean {
    const error = record.error();
    if (error !== undefined) throw error;
    return this.where === undefined || verdictOf(this.where.call(undefined, record));
  }

  /** The steps after `where`. */
  edit(json: Uint8Array): Uint8Array {
    const edited = this.passes.reduce(runPass, json);
    if (this.select !== undefined) return this.select(unlimited(edited)).bytes();
    return edited === json ? concat([json]) : edited;
  }
}
