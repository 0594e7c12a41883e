import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import type { Value } from "@dparval/core";

const CONTEXT_BYTES = 40;
const LARGEST_DIFF_BYTES = 10_000;

/** Fails with the place of the first difference; a diff of megabytes would take minutes. */
export function assertBytes(value: Value, payload: string | Uint8Array): void {
  const actual = Buffer.from(value.bytes());
  const expected = Buffer.from(payload);
  if (actual.equals(expected)) return;
  let offset = 0;
  while (actual[offset] === expected[offset]) offset++;
  const around = (bytes: Buffer) =>
    JSON.stringify(bytes.toString("utf8", Math.max(0, offset - CONTEXT_BYTES), offset + CONTEXT_BYTES));
  assert.fail(
    `Bytes differ at offset ${offset}: expected ${around(expected)} (${expected.length} bytes), ` +
      `got ${around(actual)} (${actual.length} bytes)`,
  );
}

/** The Value means what `json` means, both as a native and as bytes. `JSON.parse` is the judge, not core. */
export function assertMeans(value: Value, json: string): void {
  assert.ifError(value.error());
  const expected: unknown = JSON.parse(json);
  for (const actual of [value.value(), JSON.parse(Buffer.from(value.bytes()).toString())]) {
    if (json.length <= LARGEST_DIFF_BYTES) assert.deepEqual(actual, expected);
    else assert.ok(isDeepStrictEqual(actual, expected), "A large document came back with other content");
  }
}
