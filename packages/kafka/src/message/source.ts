import type { Value } from "@dparval/core";
import { DETACH } from "@dparval/core/adapter";
import { asBuffer, isBytes, ownCopy } from "./buffers.js";
import { listHeaders } from "./headers.js";
import type { Unwrapped } from "./unwrap.js";

/** Registered, so that a second loaded copy of this package does not drop a prefix unnoticed. */
const SOURCE = /* @__PURE__ */ Symbol.for("dparval.kafka.source");

const owned = <T>(x: T): T | Buffer => (isBytes(x) ? ownCopy(x) : x);

/** JSON as the content of a JSON string. */
export function quote(json: Uint8Array): Buffer {
  return Buffer.from(JSON.stringify(asBuffer(json).toString()));
}

/** What a Value remembers of its message: key, headers, and the bytes around `start` to `end` of `raw`. */
class Source {
  constructor(
    readonly key: unknown,
    readonly headers: unknown,
    private readonly raw: Uint8Array,
    private readonly start: number,
    private readonly end: number,
    private readonly unquoted: Uint8Array | undefined,
  ) {}

  /** The message's bytes with `json` in the place of the original. */
  wrap(json: Uint8Array): Buffer {
    const { raw, start, end, unquoted } = this;
    if (this.isOriginal(json)) return asBuffer(raw);
    const part = unquoted === undefined ? asBuffer(json) : quote(json);
    if (end - start === raw.length) return part;
    return Buffer.concat([raw.subarray(0, start), part, raw.subarray(end)]);
  }

  private isOriginal(json: Uint8Array): boolean {
    const { raw, start, end, unquoted } = this;
    if (unquoted !== undefined) return Buffer.compare(json, unquoted) === 0;
    return (
      json.length === end - start && json.byteOffset === raw.byteOffset + start && json.buffer === raw.buffer
    );
  }

  [DETACH](): Source {
    const { raw, start, unquoted } = this;
    const headers = listHeaders(this.headers).map(([name, value]) => [name, owned(value)]);
    // The detached Value has the JSON, but not the way that a string around it was escaped.
    const end = unquoted === undefined ? start : this.end;
    const kept = ownCopy(raw.subarray(0, end), raw.subarray(this.end));
    return new Source(owned(this.key), headers, kept, start, end, owned(unquoted));
  }
}

export function attachSource(
  { value, part, unquoted }: Unwrapped,
  { key, headers }: { readonly key?: unknown; readonly headers?: unknown },
  raw: Uint8Array,
): Value {
  const start = part === raw ? 0 : part.byteOffset - raw.byteOffset;
  value.setAttachment(SOURCE, new Source(key, headers, raw, start, start + part.length, unquoted));
  return value;
}

export function sourceOf(value: Value): Source | undefined {
  return value.getAttachment(SOURCE) as Source | undefined;
}
