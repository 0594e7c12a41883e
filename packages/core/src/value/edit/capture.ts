// Turns what a caller hands in into something to hold. A native is written out as JSON there and then.
import { CLOSE_BRACE, CLOSE_BRACKET } from "../../text/ascii.js";
import { asBytes } from "../../text/bytes.js";
import { encode, quote } from "../../text/encode.js";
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

/** Text that grows by `+=` is a tree of its pieces, many times their size. So this many are joined at a time. */
const MOST_PIECES = 4096;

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
  separator: string;
  /** Where the text of the container, and of the member being written, begin. */
  readonly start: number;
  memberStart: number;
  /** Once a Value is found within, the members so far. The container is then built, and has no text. */
  built: { readonly keys: string[]; readonly members: Held[] } | undefined;
}

class Capture {
  private readonly frames: Frame[] = [];
  private readonly ancestors = new Set<unknown>();
  /** The text so far, and its length. */
  private joined = "";
  private pieces: string[] = [];
  private written = 0;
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

  private append(piece: string): void {
    this.written += piece.length;
    if (this.pieces.push(piece) < MOST_PIECES) return;
    this.joined += this.pieces.join("");
    this.pieces = [];
  }

  private takeText(): string {
    const text = this.joined + this.pieces.join("");
    this.joined = "";
    this.pieces = [];
    this.written = 0;
    return text;
  }

  /** Each open container that is still text, closed after its last whole member. As bytes, they are off the heap. */
  private takeContainers(): [Frame, Uint8Array | undefined][] {
    const text = this.takeText();
    const taken: [Frame, Uint8Array | undefined][] = [];
    for (let i = this.frames.length - 1; i >= 0 && this.frames[i].built === undefined; i--) {
      const { start, memberStart, keys } = this.frames[i];
      const upToComma = memberStart === start + 1 ? undefined : encode(text.slice(start, memberStart + 1));
      taken.push([
        this.frames[i],
        upToComma?.fill(keys === undefined ? CLOSE_BRACKET : CLOSE_BRACE, upToComma.length - 1),
      ]);
    }
    return taken;
  }

  /** Takes the open containers apart, into the members that they have so far. */
  private startBuilding(): void {
    for (const [frame, bytes] of this.takeContainers()) {
      frame.built = { keys: [], members: [] };
      const members = bytes && new Members(current(new Document(bytes, withoutLimits(undefined))));
      while (members?.next()) {
        if (frame.keys !== undefined) frame.built.keys.push(members.key() as string);
        frame.built.members.push(tokenOf(members.node() as Span));
      }
    }
  }

  /** Ends a member or the whole. Without `node`, that is the text which was written for it. */
  private end(node?: Node): void {
    const frame = this.frames.at(-1);
    if (frame === undefined) this.result = node ?? this.takeText();
    else if (frame.built !== undefined) {
      if (frame.keys !== undefined) frame.built.keys.push(frame.keys[frame.position]);
      frame.built.members.push(node ?? this.takeText());
    }
  }

  /** Writes a scalar or holds a Value, or opens a container. */
  private begin(given: unknown, x: unknown, common: string | undefined): void {
    const scalar = common ?? (typeof x === "bigint" ? String(x) : (scalarText(x) ?? rawText(x)));
    if (scalar !== undefined) {
      this.append(scalar);
      this.end();
    } else if (isBranded(x)) {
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
      const start = this.written;
      this.frames.push({
        given,
        container,
        keys,
        length,
        position: -1,
        separator: "",
        start,
        memberStart: 0,
        built: undefined,
      });
      this.append(keys === undefined ? "[" : "{");
    }
  }

  private close({ given, keys, built }: Frame): void {
    this.ancestors.delete(given);
    this.frames.pop();
    if (built === undefined) this.append(keys === undefined ? "]" : "}");
    this.end(built && buildAround(keys && built.keys, built.members, this.dialect));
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
      const scalar = commonText(given, this.dialect);
      const x = scalar === undefined && given !== undefined ? this.convert(given, key) : given;
      if (x === undefined && keys !== undefined) continue;
      if (frame.built === undefined) {
        frame.memberStart = this.written;
        this.append(typeof key === "number" ? frame.separator : `${frame.separator}${quote(key)}:`);
        frame.separator = ",";
      }
      this.begin(given, x, scalar);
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
