// Turns what a caller hands in into something to hold. A plain value is written out as JSON there and then.
import { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } from "../../text/ascii.js";
import { asBytes, concat } from "../../text/bytes.js";
import { decode } from "../../text/decode.js";
import { quote } from "../../text/encode.js";
import { Writer } from "../../write/writer.js";
import { buildAround } from "../model/composite.js";
import { Document, type Held, type Node, type Span, toNode } from "../model/node.js";
import { errorOf } from "../model/open.js";
import { describePath, type Step } from "../model/path.js";
import { type Dialect, withoutLimits } from "../model/settings.js";
import { NOT_JSON } from "../model/types.js";
import { current } from "../read/lookup.js";
import { Members } from "../read/members.js";
import { isBeyondSafe, tokenOf } from "../read/scalars.js";
import { type Branded, isBranded, isPlainObject, nodeOf } from "./brand.js";

function scalarText(x: unknown): string | undefined {
  if (typeof x === "string") return quote(x);
  if (typeof x === "number" ? Number.isFinite(x) : typeof x === "boolean" || x === null) return String(x);
  return undefined;
}

/** The text of a scalar that an adapter has no say in. To it, a double's rounded digits may be another number. */
function commonText(x: unknown, dialect: Dialect | undefined): string | undefined {
  const isRounded = dialect !== undefined && typeof x === "number" && isBeyondSafe(x);
  return isRounded ? undefined : scalarText(x);
}

/** The text of what `JSON.rawJSON` gives. A string there may have a lone surrogate, which UTF-8 cannot hold. */
function rawText(x: unknown): string | undefined {
  if (!(JSON as { isRawJSON?(x: unknown): boolean }).isRawJSON?.(x)) return undefined;
  return (x as { rawJSON: string }).rawJSON.replace(/\p{Surrogate}/gu, (lone) => quote(lone).slice(1, -1));
}

function describeNative(x: unknown): string {
  if (typeof x === "function" || typeof x === "symbol") return `a ${typeof x}`;
  return typeof x === "object" ? `an instance of ${x?.constructor?.name || "a class"}` : String(x);
}

/** An array or object that is being written. */
interface Frame {
  /** What the caller gave, before `toJSON`. */
  readonly given: unknown;
  readonly container: Record<string | number, unknown>;
  readonly keys: readonly string[] | undefined;
  readonly length: number;
  /** The member being written. */
  position: number;
  /** Where the text of the container, and of the member being written, begin. */
  readonly start: number;
  memberStart: number;
  /** Once a Value is found within, the members so far. The container is then built, and has no text. */
  built: { readonly keys: string[]; readonly members: Held[] } | undefined;
}

class Capture {
  private readonly frames: Frame[] = [];
  private readonly ancestors = new Set<unknown>();
  /** The text of the open containers that are not built. */
  private writer: Writer | undefined = undefined;
  private result: Held | undefined = undefined;

  constructor(
    private readonly dialect: Dialect | undefined,
    private readonly where: readonly Step[],
  ) {}

  private refuse(what: string, cause?: unknown): never {
    const outer = this.where.map(({ key, raw }) => key ?? raw);
    const inner = this.frames.map(({ keys, position }) => keys?.[position] ?? position);
    throw new TypeError(
      `The value at ${describePath([...outer, ...inner])} cannot be JSON: it is ${what}`,
      cause === undefined ? undefined : { cause },
    );
  }

  private checked(value: Branded): Node {
    const node = nodeOf(value);
    // Opening what was generated here would prove nothing, and would convert a foreign value.
    if (node.kind === "document" && node.settings.generated) return node;
    const content = current(node);
    if (content.type !== NOT_JSON) return node;
    const error = errorOf(content);
    return this.refuse(`a NOT_JSON Value (${error.message})`, error);
  }

  /** Applies the adapter's conversion, or else `toJSON`. */
  private convert(x: unknown, key: string | number): unknown {
    if (isBranded(x)) return x;
    if (this.dialect !== undefined && !Array.isArray(x) && !isPlainObject(x)) {
      const converted = this.dialect.convert(x);
      if (converted !== undefined) return converted;
    }
    if (typeof x !== "object" || x === null) return x;
    const { toJSON } = x as { toJSON?: unknown };
    if (typeof toJSON !== "function" && (Array.isArray(x) || isPlainObject(x))) return x;
    if (asBytes(x) !== undefined) this.refuse("bytes; wrap JSON bytes with Value.fromBytes");
    if (Object.prototype.toString.call(x) === "[object Date]" && Number.isNaN(Number(x)))
      this.refuse("an invalid Date");
    return typeof toJSON === "function" ? toJSON.call(x, String(key)) : x;
  }

  private takeBytes(): Uint8Array {
    const bytes = (this.writer as Writer).finish();
    this.writer = undefined;
    return bytes;
  }

  /** Takes the open containers that are still text apart, into the members that they have so far. */
  private startBuilding(): void {
    if (this.writer === undefined) return;
    const bytes = this.takeBytes();
    for (let i = this.frames.length - 1; i >= 0 && this.frames[i].built === undefined; i--) {
      const frame = this.frames[i];
      const { start, memberStart, keys } = frame;
      frame.built = { keys: [], members: [] };
      if (memberStart === start + 1) continue;
      const closed = concat([
        bytes.subarray(start, memberStart),
        Uint8Array.of(keys ? CLOSE_BRACE : CLOSE_BRACKET),
      ]);
      for (
        const members = new Members(current(new Document(closed, withoutLimits(undefined))));
        members.next();
      ) {
        if (keys !== undefined) frame.built.keys.push(members.key() as string);
        frame.built.members.push(tokenOf(members.node() as Span));
      }
    }
  }

  /** Ends a member or the whole. */
  private end(held: Held): void {
    const frame = this.frames.at(-1);
    if (frame === undefined) this.result = held;
    else if (frame.built === undefined) this.writer?.text(held as string);
    else {
      if (frame.keys !== undefined) frame.built.keys.push(frame.keys[frame.position]);
      frame.built.members.push(held);
    }
  }

  /** Writes a scalar or holds a Value, or opens a container. */
  private begin(given: unknown, x: unknown, common: string | undefined): void {
    const scalar = common ?? (typeof x === "bigint" ? String(x) : (scalarText(x) ?? rawText(x)));
    if (scalar !== undefined) this.end(scalar);
    else if (isBranded(x)) {
      const node = this.checked(x);
      this.startBuilding();
      this.end(node);
    } else {
      if (!Array.isArray(x) && !isPlainObject(x)) this.refuse(describeNative(x));
      if (this.ancestors.has(given)) this.refuse("part of a cycle");
      this.ancestors.add(given);
      const keys = Array.isArray(x) ? undefined : Object.keys(x);
      const { length } = keys ?? (x as unknown[]);
      const container = x as Frame["container"];
      this.writer ??= new Writer();
      const start = this.writer.length;
      this.frames.push({
        given,
        container,
        keys,
        length,
        position: -1,
        start,
        memberStart: 0,
        built: undefined,
      });
      this.writer.byte(keys === undefined ? OPEN_BRACKET : OPEN_BRACE);
    }
  }

  private close({ given, keys, built, start }: Frame): void {
    this.ancestors.delete(given);
    this.frames.pop();
    this.writer?.byte(keys === undefined ? CLOSE_BRACKET : CLOSE_BRACE);
    if (built !== undefined) this.end(buildAround(keys && built.keys, built.members, this.dialect));
    else if (start === 0) {
      const bytes = this.takeBytes();
      this.end(decode(bytes, 0, bytes.length));
    }
  }

  write(root: unknown): Held {
    const { frames } = this;
    this.begin(root, root === undefined ? root : this.convert(root, ""), undefined);
    while (this.result === undefined) {
      const frame = frames[frames.length - 1];
      const { keys } = frame;
      if (++frame.position === frame.length) {
        this.close(frame);
        continue;
      }
      const key = keys === undefined ? frame.position : keys[frame.position];
      const given = frame.container[key];
      const { writer } = this;
      const isString = writer !== undefined && typeof given === "string";
      const scalar = isString ? "" : commonText(given, this.dialect);
      const x = scalar === undefined && given !== undefined ? this.convert(given, key) : given;
      if (x === undefined && keys !== undefined) continue;
      if (writer !== undefined) {
        frame.memberStart = writer.length;
        writer.member(frame.memberStart === frame.start + 1, "", keys?.[frame.position]);
      }
      if (isString) writer.string(given);
      else this.begin(given, x, scalar);
    }
    return this.result;
  }
}

/** `where` is the path at which `x` is to go, for error messages. */
export function capture(x: unknown, dialect: Dialect | undefined, where: readonly Step[]): Held {
  return commonText(x, dialect) ?? new Capture(dialect, where).write(x);
}

export function captureNode(x: unknown, dialect: Dialect | undefined): Node {
  return toNode(capture(x, dialect, []), dialect);
}
