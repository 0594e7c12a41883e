// Turns what a caller hands in into a node. A native is written out as JSON there and then.
import { asBytes } from "../../text/bytes.js";
import { quote } from "../../text/encode.js";
import { Composer } from "../model/compose.js";
import { Document, extrasOf, generated, Node, rootOf, UNOPENED } from "../model/node.js";
import { errorOf } from "../model/open.js";
import { describePath, indexStep, keyStep, type Step } from "../model/path.js";
import { type Extension, toSettings, withoutLimits } from "../model/settings.js";
import { NOT_JSON } from "../model/types.js";
import { current } from "../read/lookup.js";
import { isBeyondSafe } from "../read/scalars.js";

/** Marks the Values of every loaded copy of this package. */
export const BRAND: unique symbol = /* @__PURE__ */ Symbol.for("dparval.Value");

interface Branded {
  readonly node?: unknown;
  error(): { message: string; offset: number } | undefined;
  bytes(): Uint8Array;
}

export function isBranded(x: unknown): x is Branded {
  return typeof x === "object" && x !== null && (x as { [BRAND]?: unknown })[BRAND] === true;
}

/** The node of one of our Values; for a Value of another copy, a new one over its present bytes. */
export function nodeOf(value: Branded): Node {
  if (value.node instanceof Node) {
    value.node.face = value;
    return value.node;
  }
  // The other copy has applied its own limits, and its verdict stands.
  const document = new Document(asBytes(value.bytes()), undefined, withoutLimits(toSettings(undefined)));
  const error = value.error();
  if (error !== undefined)
    extrasOf(document).fault = { cause: error.message.replace(/^.*?: /, ""), offset: error.offset };
  return rootOf(document);
}

export function isPlainObject(x: unknown): x is Record<string, unknown> {
  if (typeof x !== "object" || x === null) return false;
  const prototype = Object.getPrototypeOf(x);
  // Any realm's Object.prototype has no prototype itself.
  return prototype === null || prototype === Object.prototype || Object.getPrototypeOf(prototype) === null;
}

function scalarText(x: unknown): string | undefined {
  if (typeof x === "string") return quote(x);
  if (typeof x === "number" ? Number.isFinite(x) : typeof x === "boolean" || x === null) return String(x);
  return undefined;
}

/** The text of a scalar that an adapter has no say in. To it, a double's rounded digits may be another number. */
function commonText(x: unknown, extension: Extension | undefined): string | undefined {
  const isRounded = extension !== undefined && typeof x === "number" && isBeyondSafe(x);
  return isRounded ? undefined : scalarText(x);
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
}

class Capture extends Composer {
  private readonly frames: Frame[] = [];
  private readonly ancestors = new Set<unknown>();

  constructor(
    private readonly extension: Extension | undefined,
    private readonly where: readonly Step[],
  ) {
    super();
  }

  private refuse(what: string, cause?: unknown): never {
    const inner = this.frames.map(({ keys, position }) =>
      keys === undefined ? indexStep(position) : keyStep(keys[position]),
    );
    throw new TypeError(
      `The value at ${describePath([...this.where, ...inner])} cannot be JSON: it is ${what}`,
      cause === undefined ? undefined : { cause },
    );
  }

  checked(value: Branded): Node {
    const node = nodeOf(value);
    // Opening what was generated here would prove nothing, and would convert a lazy source.
    if (node.type === UNOPENED && node.document.settings.generated) return node;
    if (current(node).type !== NOT_JSON) return node;
    const error = errorOf(node.document);
    return this.refuse(`a NOT_JSON Value (${error.message})`, error);
  }

  /** Applies the adapter's conversion, or else `toJSON`. */
  convert(x: unknown, key: string | number): unknown {
    if (isBranded(x)) return x;
    if (this.extension !== undefined && !Array.isArray(x) && !isPlainObject(x)) {
      const converted = this.extension.convert(x);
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

  /** Writes a scalar or a link, or opens a container. */
  private begin(given: unknown, x: unknown): void {
    const scalar = typeof x === "bigint" ? String(x) : scalarText(x);
    if (scalar !== undefined) this.text += scalar;
    else if (isBranded(x)) this.link(this.checked(x));
    else {
      if (!Array.isArray(x) && !isPlainObject(x)) this.refuse(describeNative(x));
      if (this.ancestors.has(given)) this.refuse("part of a cycle");
      this.ancestors.add(given);
      const keys = Array.isArray(x) ? undefined : Object.keys(x);
      const { length } = keys ?? (x as unknown[]);
      this.frames.push({
        given,
        container: x as Frame["container"],
        keys,
        length,
        position: -1,
        separator: "",
      });
      this.text += keys === undefined ? "[" : "{";
    }
  }

  write(root: unknown, converted: unknown): Node {
    const { frames } = this;
    this.begin(root, converted);
    while (frames.length > 0) {
      const frame = frames[frames.length - 1];
      const { keys } = frame;
      if (++frame.position === frame.length) {
        this.text += keys === undefined ? "]" : "}";
        this.ancestors.delete(frame.given);
        frames.pop();
        continue;
      }
      const key = keys === undefined ? frame.position : keys[frame.position];
      const given = frame.container[key];
      const scalar = commonText(given, this.extension);
      const x = scalar === undefined && given !== undefined ? this.convert(given, key) : given;
      if (x === undefined && keys !== undefined) continue;
      this.text += typeof key === "number" ? frame.separator : `${frame.separator}${quote(key)}:`;
      frame.separator = ",";
      if (scalar !== undefined) this.text += scalar;
      else this.begin(given, x);
    }
    return this.finish(generated(undefined, this.extension));
  }
}

/** `where` is the path at which `x` is to go, for error messages. */
export function capture(x: unknown, extension: Extension | undefined, where: readonly Step[]): Node {
  const scalar = commonText(x, extension);
  if (scalar !== undefined) return generated(scalar, extension);
  const writer = new Capture(extension, where);
  const converted = x === undefined ? x : writer.convert(x, "");
  return isBranded(converted) ? writer.checked(converted) : writer.write(x, converted);
}
