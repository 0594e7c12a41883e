import type { InvalidJson } from "../scan/invalid-json.js";
import { toBigInt } from "../scan/numbers.js";
import { asBytes } from "../text/bytes.js";
import type { Bytes } from "./bytes-type.js";
import { operationsOf } from "./changes/operations.js";
import { detach } from "./detach.js";
import { BRAND, isBranded, nodeOf } from "./edit/brand.js";
import { insertAt, removeAt, setAt } from "./edit/by-path.js";
import { capture, captureNode } from "./edit/capture.js";
import { merge } from "./edit/merge.js";
import { patch } from "./edit/patch.js";
import { pick } from "./edit/pick.js";
import { MemberIterator } from "./iterator.js";
import { attach, attachmentOf, attachmentsOf } from "./model/attachments.js";
import { duplicate } from "./model/duplicate.js";
import { Document, dialectOf, documentIfRoot, type Node } from "./model/node.js";
import { errorOf } from "./model/open.js";
import { indexStep, isIndex, keyStep, type Path, toSteps } from "./model/path.js";
import { type Settings, toSettings, type ValueOptions } from "./model/settings.js";
import { ARRAY, BOOLEAN, NOT_JSON, NUMBER, OBJECT, STRING, type ValueType } from "./model/types.js";
import { AS_RAW_JSON, exactNumbersFor, nativeOf } from "./native.js";
import { checkOptions } from "./options.js";
import { bytesOf, textOf } from "./output/bytes.js";
import { Plan } from "./plan.js";
import { digest, preview } from "./preview.js";
import { equals } from "./read/equals.js";
import { findAll } from "./read/find.js";
import { child, current, descend, element } from "./read/lookup.js";
import { Members } from "./read/members.js";
import { sizeOf } from "./read/order.js";
import { PathLists } from "./read/path-lists.js";
import { booleanOf, numberOf, stringOf, tokenOf } from "./read/scalars.js";
// As a namespace, or error messages would give these types' names in place of the paths that they stand for.
import type * as Typed from "./typed-paths.js";
import { Undefined } from "./undefined.js";

/** One operation of a JSON Patch (RFC 6902). */
export interface PatchOperation {
  /** What to do. */
  op: "add" | "remove" | "replace" | "move" | "copy" | "test";
  /** Where, as a JSON Pointer. */
  path: string;
  /** For `add`, `replace` and `test`: a Value or a plain JavaScript value. */
  value?: unknown;
  /** For `move` and `copy`: the source, as a JSON Pointer. */
  from?: string;
}

/** One of the operations that {@link Value.changes} gives. */
export interface Change extends PatchOperation {
  /** What was done. */
  op: "add" | "remove" | "replace";
  /** For `add` and `replace`: a duplicate of what is there now. */
  value?: Value;
}

/** How {@link Value.value} builds JavaScript values. */
export interface NativeOptions {
  /** Gives an integer that is written as digits alone as a `bigint`, if it is outside the safe range. */
  bigint?: boolean;
}

type Found = (Value | undefined)[];

// typed-paths.ts explains the form.
/** What {@link Value.getMany} finds: a tuple for literal paths in a known type, and otherwise an array. */
export type FoundAt<T, Ps extends readonly Path[]> = [
  | (unknown extends T ? Found : never)
  | (number extends Ps["length"]
      ? Found
      : unknown extends T
        ? never
        : { -readonly [I in keyof Ps]: Value<Typed.TypeAt<T, Ps[I]>> | undefined }),
][0];

const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

const VALUE_OPTIONS = ["trusted", "maxDepth", "maxBytes"];
const NOT_CLONEABLE = /* @__PURE__ */ Symbol("A Value, unlike its bytes(),");
const plans = /* @__PURE__ */ new PathLists((paths) => new Plan(paths));

/**
 * A JSON value over raw bytes. It reads members without building the document, keeps edits as an overlay,
 * and gives bytes back with everything untouched reused.
 *
 * The first use checks and indexes the whole input, in time linear in its size. The costs given below are
 * those after that.
 *
 * @typeParam T The document's type. It is a type assertion, and is not checked at run time. With it, the compiler
 * checks literal paths (`PathIn`) and new values (`Settable`), and a lookup has the type at its path (`TypeAt`).
 * Without it, any path and any value compile.
 * @example
 * ```ts
 * import { Value } from "@dparval/core";
 *
 * const order = Value.fromText('{"total": 1.10, "customer": {"name": "Ada"}}');
 * console.log(order.get("customer.name")?.asString()); // Ada
 * order.path("customer").setPath("vip", true);
 * console.log(order.text());
 * // {"total": 1.10, "customer": {"name": "Ada","vip":true}}
 * ```
 */
export class Value<out T = unknown> {
  // Private, so that structuredClone and loggers do not reach the scanner's memory through it.
  readonly #node: Node;

  /**
   * With no property of its own, a Value would be cloned as `{}`. A symbol makes `structuredClone` throw.
   * @internal
   */
  readonly content = NOT_CLONEABLE;

  private constructor(node: unknown) {
    this.#node = node as Node;
  }

  /** @internal */
  get node(): Node {
    return this.#node;
  }

  /** @internal */
  static of<T = unknown>(node: Node): Value<T> {
    const whole = documentIfRoot(node);
    return (whole.publicValue as Value<T> | undefined) ?? new Value(whole);
  }

  /**
   * Wraps any bytes, in constant time. They are borrowed, not copied: do not change them afterwards.
   * Bytes that are not JSON give a Value of type NOT_JSON.
   */
  static fromBytes<T = unknown>(bytes: Uint8Array | ArrayBufferLike, options?: ValueOptions): Value<T> {
    const input = asBytes(bytes);
    if (input === undefined) throw wrongInput("fromBytes takes a Uint8Array or an ArrayBuffer", bytes);
    const document = new Document(input, settingsFor("Value.fromBytes", options));
    document.bytes = input;
    return new Value(document);
  }

  /** Wraps JSON text, which is encoded as UTF-8 at first use. Text with a raw lone surrogate is NOT_JSON. */
  static fromText<T = unknown>(text: string, options?: ValueOptions): Value<T> {
    if (typeof text !== "string") throw wrongInput("fromText takes a string", text);
    return new Value(new Document(text, settingsFor("Value.fromText", options)));
  }

  /**
   * Like {@link fromBytes} or {@link fromText}, but checks the input at once.
   * @throws {@link InvalidJson} if it is not JSON.
   */
  static parse<T = unknown>(input: Uint8Array | ArrayBufferLike | string, options?: ValueOptions): Value<T> {
    const value =
      typeof input === "string" ? Value.fromText<T>(input, options) : Value.fromBytes<T>(input, options);
    refuseNotJson(value);
    return value;
  }

  /**
   * Makes a Value from JSON's types, a `bigint` or anything with `toJSON`, in time linear in its size.
   * Given a Value, it returns that Value. Values nested in an object or array are held by reference.
   * @throws `TypeError`, naming the place, for what JSON cannot hold: `NaN`, a `Map`, bytes, a cycle.
   */
  static from<T = unknown>(native: unknown): Value<T> {
    return Value.of(isBranded(native) ? nodeOf(native) : captureNode(native, undefined));
  }

  /** Whether `x` is a Value, from this or any other loaded copy of the package. */
  static isValue(x: unknown): x is Value {
    return isBranded(x);
  }

  /** One of the constants from {@link NOT_JSON} to {@link OBJECT}. */
  type(): ValueType {
    return current(this.#node).type;
  }

  /** For NOT_JSON, what is wrong and where; otherwise `undefined`. Finding that out takes a second scan. */
  error(): InvalidJson | undefined {
    const node = current(this.#node);
    return node.type === NOT_JSON ? errorOf(node) : undefined;
  }

  /**
   * The member with this literal key.
   * @throws {@link Undefined} if it is absent or this is not an object. {@link get} misses without throwing.
   */
  path<K extends string>(key: Typed.KeyIn<T, K>): Value<Typed.TypeAtKey<T, K>> {
    const found = child(current(this.#node), keyStep(key));
    if (found === undefined) throw new Undefined(key);
    return Value.of(found);
  }

  /**
   * The element at `i`. Visiting all elements this way, in any order, is linear in total.
   * @throws {@link Undefined} if `i` is out of range or this is not an array.
   */
  index(i: number): Value<Typed.ElementOf<T>> {
    const found = elementOf(this.#node, i);
    if (found === undefined) throw new Undefined();
    return Value.of(found);
  }

  /**
   * The Value at a path, or `undefined`. It is live: edits through it show in this Value.
   * @example On `{"a":[{"b":1}]}`, `"a.0.b"`, `"/a/0/b"` and `["a", 0, "b"]` all find the `1`.
   */
  get<P extends Path>(path: Typed.PathIn<T, P>): Value<Typed.TypeAt<T, P>> | undefined {
    const steps = toSteps(path as Path);
    if (steps.length === 0) return this as Value as Value<never>;
    const found = descend(this.#node, steps, steps.length);
    return found === undefined ? undefined : Value.of(found);
  }

  /** Whether there is a value at a path. A `null` is one. */
  has<P extends Path>(path: Typed.PathIn<T, P>): boolean {
    return this.get<Path>(path as Path) !== undefined;
  }

  /** {@link get} for each path. They share one pass over each container. */
  getMany<Ps extends readonly Path[]>(paths: Typed.PathsIn<T, Ps>): FoundAt<T, Ps> {
    const plan = plans.compiled(paths as Path[]);
    const found = findAll(plan, this.#node);
    return plan.ends.map(({ id }) => (id === 0 ? this : found[id] && Value.of(found[id]))) as FoundAt<T, Ps>;
  }

  /**
   * A new object with duplicates of just these members, nested as they were, in the order of `paths`.
   * Absent ones are left out. It keeps members that you remove from it in memory, because {@link changes} counts from them.
   * @throws {@link InvalidJson} if this is NOT_JSON, and `TypeError` for a path that leads into an array.
   * {@link compileProjection} takes those.
   * @example On `{"a":{"b":1.0,"c":2},"d":3}`, `pick(["a.b", "x"])` gives `{"a":{"b":1.0}}`.
   */
  pick<Ps extends readonly Path[]>(paths: Typed.PathsIn<T, Ps>): Value {
    refuseNotJson(this);
    const result = Value.of(pick(this.#node, paths as Path[]));
    dialectOf(this.#node)?.picked?.(result, this);
    return result;
  }

  /** The string, or `undefined` for any other type. */
  asString(): string | undefined {
    const node = current(this.#node);
    return node.type === STRING ? stringOf(node) : undefined;
  }

  /** The nearest double, as `JSON.parse` gives it, or `undefined` for any other type. */
  asNumber(): number | undefined {
    const node = current(this.#node);
    return node.type === NUMBER ? numberOf(node) : undefined;
  }

  /** The boolean, or `undefined` for any other type. */
  asBoolean(): boolean | undefined {
    const node = current(this.#node);
    return node.type === BOOLEAN ? booleanOf(node) : undefined;
  }

  /** The exact integer, also from `1.0` or `1e3`; `undefined` for a fraction, another type or past 10,000 digits. */
  asBigInt(): bigint | undefined {
    const node = current(this.#node);
    return node.type === NUMBER ? toBigInt(tokenOf(node)) : undefined;
  }

  /** The number of elements or distinct keys; 0 for a scalar. */
  size(): number {
    return sizeOf(current(this.#node));
  }

  /** An object's keys in document order, a repeated key once. Any other type has none. */
  keys(): IterableIterator<string> {
    return new MemberIterator(listed(this.#node, OBJECT), toKey);
  }

  /** An object's keys and live members in document order. Any other type has none. */
  entries(): IterableIterator<[string, Value<Typed.MemberOf<T>>]> {
    return new MemberIterator(listed(this.#node, OBJECT), toEntry<never>);
  }

  /** An array's live elements. Any other type has none. */
  elements(): IterableIterator<Value<Typed.ElementOf<T>>> {
    return new MemberIterator(listed(this.#node, ARRAY), toValue<never>);
  }

  /**
   * Deep equality with a Value or a plain JavaScript value. Key order, spacing, escapes and the spelling of
   * numbers do not matter, and large integers compare exactly. NOT_JSON equals only the same bytes.
   */
  equals(other: unknown): boolean {
    if (other === undefined) return false;
    return equals(this.#node, isBranded(other) ? nodeOf(other) : captureNode(other, dialectOf(this.#node)));
  }

  /**
   * A new JavaScript value, equal to `JSON.parse(text())` and about as costly; `null` for NOT_JSON.
   * Its type is `T`, or the type argument if you give one. Neither is checked.
   */
  value<U = T>(options?: NativeOptions): Typed.Asserted<T, U> {
    return nativeOf(this.#node, exactNumbersFor("value", options)) as Typed.Asserted<T, U>;
  }

  /**
   * Without edits, the input's own memory. After edits, new bytes in which only the edited members differ, made
   * in linear time. The result is a `Buffer` where that global exists.
   *
   * Like Node's own small Buffers, a short result may share its `ArrayBuffer`. Copy it before you transfer it to a worker,
   * or give it to a web stream of type `"bytes"`. `fetch`, `Response` and `Blob` take it, unless it lies in shared memory.
   */
  bytes(): Bytes {
    return bytesOf(this.#node) as Bytes;
  }

  /** {@link bytes} as a string, without a leading byte order mark. */
  text(): string {
    return textOf(this.#node);
  }

  /**
   * Like {@link value}, for `JSON.stringify`. A number that a double would change is kept by `JSON.rawJSON`.
   * @throws `TypeError` for such an integer where the runtime lacks that, as Node 20 does.
   */
  toJSON(): T {
    return nativeOf(this.#node, AS_RAW_JSON) as T;
  }

  /**
   * MongoDB's driver calls this, and would otherwise write a Value as `{}`.
   * @throws `TypeError` unless the Value is from `@dparval/mongo`, which knows its types.
   */
  toBSON(): unknown {
    const dialect = dialectOf(this.#node);
    if (dialect?.toBSON !== undefined) return dialect.toBSON(this);
    throw new TypeError(
      "A plain Value cannot be written as BSON; wrap it with fromExtendedJson of @dparval/mongo",
    );
  }

  /** The same as {@link text}. */
  toString(): string {
    return this.text();
  }

  /** Adds or replaces one key; for a path, use {@link set}. If this is not an object, it only gives `false`. */
  setPath<K extends string>(key: Typed.KeyIn<T, K>, x: Typed.Settable<Typed.TypeAtKey<T, K>>): boolean {
    if (this.type() !== OBJECT) return false;
    const steps = [keyStep(key)];
    setAt(this.#node, steps, capture(x, dialectOf(this.#node), steps));
    return true;
  }

  /** Replaces the element at `i`. Out of range, or on anything but an array, it does nothing, and gives `false`. */
  setIndex(i: number, x: Typed.Settable<Typed.ElementOf<T>>): boolean {
    if (elementOf(this.#node, i) === undefined) return false;
    (this as Value).set([i], x);
    return true;
  }

  /**
   * Puts `x` at a path, creating missing parents. An index equal to the length appends, and the empty path
   * replaces the whole. A plain JavaScript value is copied now; a Value is held by reference.
   * @throws `TypeError` or `RangeError`, naming the path, if it cannot apply. Nothing has changed then.
   * @example On `{}`, `set("a.b", 1)` gives `{"a":{"b":1}}` and `set(["a", 0], 1)` gives `{"a":[1]}`.
   */
  set<P extends Path>(path: Typed.PathIn<T, P>, x: Typed.Settable<Typed.TypeAt<T, P>>): void {
    const steps = toSteps(path as Path);
    setAt(this.#node, steps, capture(x, dialectOf(this.#node), steps));
  }

  /**
   * Removes the member at a path, and says whether there was one. Later elements move up.
   * @throws {@link InvalidJson} if this is NOT_JSON, and `TypeError` for a JSONPath in place of a path.
   */
  remove<P extends Path>(path: Typed.PathIn<T, P>): boolean {
    refuseNotJson(this);
    return removeAt(this.#node, toSteps(path as Path), undefined);
  }

  /**
   * Appends to an array.
   * @throws `TypeError` on any other type.
   */
  push(x: Typed.Settable<Typed.ElementOf<T>>): void {
    this.insert(this.type() === ARRAY ? this.size() : 0, x);
  }

  /**
   * Inserts into an array before the element at `i`, in time logarithmic in the number of edits.
   * @throws `TypeError` on any other type, and `RangeError` unless `i` is from 0 to the length.
   */
  insert(i: number, x: Typed.Settable<Typed.ElementOf<T>>): void {
    insertAt(this.#node, i, capture(x, dialectOf(this.#node), [indexStep(i)]));
  }

  /**
   * Applies a JSON Patch (RFC 6902) in place, all or nothing. Values in it are duplicated.
   * @throws `TypeError` or `RangeError` that names the operation and its path.
   */
  patch(operations: readonly PatchOperation[] | Value): void {
    patch(this.#node, captureNode(operations, dialectOf(this.#node)));
  }

  /**
   * Applies a JSON Merge Patch (RFC 7396) in place. Values in it are duplicated.
   * @throws {@link InvalidJson} if this is NOT_JSON.
   * @example On `{"a":1,"b":{"c":2}}`, `merge({ a: null, b: { d: 3 } })` gives `{"b":{"c":2,"d":3}}`.
   */
  merge(x: unknown): void {
    refuseNotJson(this);
    const dialect = dialectOf(this.#node);
    merge(this.#node, captureNode(x, dialect), (object) => dialect?.isScalar(Value.of(object)) === true);
  }

  /** The JSON Patch that leads from the original to now, touching only what was edited; `[]` without edits. */
  changes(): Change[] {
    return operationsOf(this.#node).map(({ op, path, node }) =>
      node === undefined ? { op, path } : { op, path, value: Value.of(duplicate(node)) },
    );
  }

  /**
   * An independent Value over the same bytes. Its cost depends on the edits and attachments, not on the
   * document's size. Later edits to either Value do not affect the other. Attachments are copied shallowly.
   */
  duplicate(): Value<T> {
    return Value.of(duplicate(this.#node));
  }

  /**
   * An equal Value that owns a copy of just its own bytes, so that keeping it does not keep a larger buffer
   * alive. It has this Value's attachments. Edits are written into the copy, so it starts with no {@link changes}.
   */
  detach(): Value<T> {
    const copy = Value.of<T>(detach(this.#node, this));
    dialectOf(this.#node)?.detached?.(copy, this);
    return copy;
  }

  /** Keeps data of your own with this Value. It is never serialised. */
  setAttachment(key: string | symbol, attachment: unknown): void {
    attach(this.#node, key, attachment);
  }

  /** The attachment under `key`, or `undefined`. */
  getAttachment(key: string | symbol): unknown {
    return attachmentOf(this.#node, key);
  }

  /** Removes the attachment under `key`, and gives it, or `undefined`. */
  removeAttachment(key: string | symbol): unknown {
    const attachment = this.getAttachment(key);
    attachmentsOf(this.#node)?.delete(key);
    return attachment;
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /**
   * Test runners and `node:assert` cannot see private state, but they compare this. It costs nothing until then.
   * @internal
   */
  get [Symbol.toStringTag](): string {
    return #node in this ? `Value ${digest(this.#node)}` : "Value";
  }

  /** @internal */
  [INSPECT](): string {
    return preview(this.#node);
  }
}

function settingsFor(caller: string, options: ValueOptions | undefined): Settings {
  // `list.map(Value.fromText)` passes an index.
  if (options === undefined || options === null || typeof options === "number") return toSettings(undefined);
  checkOptions(caller, options, VALUE_OPTIONS);
  return toSettings(options);
}

function refuseNotJson(value: Value): void {
  const error = value.error();
  if (error !== undefined) throw error;
}

function wrongInput(expected: string, given: unknown): TypeError {
  const hint = typeof given === "string" ? "; use Value.fromText for JSON text" : "";
  return new TypeError(`Value.${expected}, not ${given === null ? "null" : typeof given}${hint}`);
}

function elementOf(node: Node, index: number): Node | undefined {
  const array = current(node);
  return array.type === ARRAY && isIndex(index) ? element(array, index) : undefined;
}

function listed(node: Node, type: ValueType): Members | undefined {
  const container = current(node);
  return container.type === type ? new Members(container) : undefined;
}

function toKey(members: Members): string {
  return members.key() as string;
}

function toValue<T>(members: Members): Value<T> {
  return Value.of(members.node());
}

function toEntry<T>(members: Members): [string, Value<T>] {
  return [members.key() as string, Value.of(members.node())];
}
