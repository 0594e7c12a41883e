import type { Value } from "@dparval/core";
import { DETACH } from "@dparval/core/adapter";
import { asBuffer, isBytes, ownCopy } from "./buffers.js";
import { listHeaders } from "./headers.js";
import type { Unwrapped } from "./unwrap.js";

/** Registered, so that a second loaded copy of this package does not drop a prefix unnoticed. */
const SOURCE = /* @__PURE__ */ Symbol.for("dparval.kafka.source");

const owned = (x: unknown): unknown => (isBytes(x) ? ownCopy(x) : x);

/** What a Value remembers of its message: key, headers, and the bytes around `start` to `end` of `raw`. */
class Source {
  constructor(
    readonly key: unknown,
    readonly headers: unknown,
    private readonly raw: Uint8Array,
    private readonly start: number,
    private readonly end: number,
  ) {}

  /** The message's bytes with `json` in the place of the original. */
  wrap(json: Uint8Array): Buffer {
    const { raw, start, end } = this;
    if (end - start === raw.length) return asBuffer(json);
    const isUnedited =
      json.buffer === raw.buffer && json.byteOffset === raw.byteOffset + start && json.length === end - start;
    return isUnedited ? asBuffer(raw) : Buffer.concat([raw.subarray(0, start), json, raw.subarray(end)]);
  }

  [DETACH](): Source {
    const { raw, start, end } = this;
    const headers = listHeaders(this.headers).map(([name, value]) => [name, owned(value)]);
    const around = ownCopy(raw.subarray(0, start), raw.subarray(end));
    return new Source(owned(this.key), headers, around, start, start);
  }
}

export function attachSource(
  { value, json }: Unwrapped,
  message: { readonly key?: unknown; readonly headers?: unknown },
  raw: Uint8Array,
): Value {
  const start = json === raw ? 0 : json.byteOffset - raw.byteOffset;
  value.setAttachment(SOURCE, new Source(message.key, message.headers, raw, start, start + json.length));
  return value;
}

export function sourceOf(value: Value): Source | undefined {
  return value.getAttachment(SOURCE) as Source | undefined;
}
