import { asBuffer, EMPTY, isBytes, kindOf, sendable } from "./buffers.js";

/** Headers as kafkajs and Confluent's client have them. A repeated header is an array. */
export type MessageHeaders = Record<string, Buffer | string | (Buffer | string)[] | undefined>;

/** Where a Schema Registry client may put a schema's id, in place of a prefix. */
export const KEY_SCHEMA_ID = "__key_schema_id";
export const VALUE_SCHEMA_ID = "__value_schema_id";

export type Header = readonly [name: string, value: unknown];

function namedValues(headers: unknown): Iterable<readonly [unknown, unknown]> {
  if (typeof headers !== "object") throw new TypeError(`Headers must be an object, not ${kindOf(headers)}`);
  if (headers === null) return [];
  // node-rdkafka has an array of one-member objects, and others a Map with Buffers as names.
  if (Array.isArray(headers))
    return headers.flatMap((item) =>
      Array.isArray(item) ? [item as [unknown, unknown]] : Object.entries(item),
    );
  return Symbol.iterator in headers ? (headers as Map<unknown, unknown>) : Object.entries(headers);
}

/** Any client's headers, with one entry for each value. */
export function listHeaders(headers: unknown): Header[] {
  const list: Header[] = [];
  for (const [key, values] of namedValues(headers ?? null)) {
    const name = isBytes(key) ? asBuffer(key).toString() : String(key);
    // kafkajs takes a header named `constructor` or `toString` for a repeat of what every object inherits.
    const inherited = ({} as Record<string, unknown>)[name];
    for (const value of Array.isArray(values) ? values : [values])
      if (value !== undefined && value !== inherited) list.push([name, value]);
  }
  return list;
}

/** Headers for a producer. A null value, on which kafkajs's encoder throws, becomes an empty one. */
export function toHeaders(list: readonly Header[]): MessageHeaders {
  if (list.length === 0) return {};
  const byName = new Map<string, (Buffer | string)[]>();
  for (const [name, value] of list) {
    const values = byName.get(name) ?? [];
    values.push(value === null ? EMPTY : sendable(value, `The header ${name}`));
    byName.set(name, values);
  }
  return Object.fromEntries(
    Array.from(byName, ([name, values]) => [name, values.length === 1 ? values[0] : values]),
  );
}
