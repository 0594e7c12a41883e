import { compileFilter, type Query } from "../query/filter/compile-filter.js";
import { verdictOf } from "../query/filter/verdict.js";
import { CLOSE_BRACKET, LINE_FEED, OPEN_BRACKET } from "../text/ascii.js";
import { asBytes } from "../text/bytes.js";
import type { Path } from "../value/model/path.js";
import { type NativeOptions, Value } from "../value/value.js";
import { Writer } from "../write/writer.js";
import { checkSplitOptions, type ReadOptions } from "./read-options.js";
import { valueSink } from "./read-values.js";
import { splitWhole } from "./split.js";
import { recordBytes, writeInOneLine } from "./write-lines.js";

/**
 * A list of Values, held by reference.
 *
 * @example
 * ```ts
 * import { ValueCollection } from "@dparval/core";
 *
 * const lines = '{"id":1,"plan":"pro"}\n{"id":2,"plan":"free"}\n';
 * const users = ValueCollection.fromLines(lines);
 * console.log(users.filter({ plan: "pro" }).pluck("id").values()); // [ 1 ]
 * ```
 */
export class ValueCollection implements Iterable<Value> {
  private readonly members: Value[];

  /** Takes Values, or plain JavaScript values as {@link Value.from} does. */
  constructor(members: Iterable<unknown> = []) {
    if (typeof members === "string" || asBytes(members) !== undefined) {
      throw new TypeError(
        "A ValueCollection takes an iterable of Values or plain JavaScript values; use fromLines for text or bytes",
      );
    }
    this.members = [...members].map((member) => Value.from(member));
  }

  /** The records that {@link readValues} would give for this input. UTF-8 bytes are borrowed, not copied. */
  static fromLines(lines: Uint8Array | ArrayBufferLike | string, options?: ReadOptions): ValueCollection {
    const own = checkSplitOptions("fromLines", options, ["where"]);
    return new ValueCollection(splitWhole(lines, own, (settings) => valueSink(own.where, settings)));
  }

  /** The number of members. */
  get length(): number {
    return this.members.length;
  }

  /** The member at `index`, or `undefined`. A negative index counts from the end. */
  at(index: number): Value | undefined {
    return this.members.at(index);
  }

  /** Appends Values or plain JavaScript values, and gives the new length. */
  push(...members: unknown[]): number {
    return this.members.push(...members.map((member) => Value.from(member)));
  }

  /** The members in order. */
  [Symbol.iterator](): IterableIterator<Value> {
    return this.members.values();
  }

  /** A new collection of the members that match a query, or pass a predicate. */
  filter(where: Query | ((value: Value) => unknown)): ValueCollection {
    const passes = typeof where === "function" ? where : compileFilter(where);
    return new ValueCollection(this.members.filter((member) => verdictOf(passes(member))));
  }

  /** A new collection of the live Values at `path`. Members that have none are left out. */
  pluck(path: Path): ValueCollection {
    return new ValueCollection(this.members.flatMap((member) => member.get(path) ?? []));
  }

  /** The members as plain JavaScript values; `null` for a NOT_JSON one. */
  values<T = unknown>(options?: NativeOptions): T[] {
    return this.members.map((member) => member.value<T>(options));
  }

  /** For `JSON.stringify`: each member's {@link Value.toJSON}. */
  toJSON(): unknown[] {
    return this.members.map((member) => member.toJSON());
  }

  /**
   * The members as a JSON array.
   * @throws {@link InvalidJson} if one is NOT_JSON.
   */
  bytes(): Uint8Array {
    const records = this.members.map(recordBytes);
    const writer = new Writer();
    writer.byte(OPEN_BRACKET);
    records.forEach((bytes, i) => {
      writer.member(i === 0, "", undefined);
      writer.bytes(bytes, 0, bytes.length);
    });
    writer.byte(CLOSE_BRACKET);
    return writer.finish();
  }

  /**
   * The members as JSON Lines: one line each, also for indented input.
   * @throws {@link InvalidJson} if one is NOT_JSON.
   */
  lines(): Uint8Array {
    const records = this.members.map(recordBytes);
    const writer = new Writer();
    for (const bytes of records) {
      writeInOneLine(bytes, writer);
      writer.byte(LINE_FEED);
    }
    return writer.finish();
  }
}
