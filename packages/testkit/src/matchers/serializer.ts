import { ARRAY, NOT_JSON, OBJECT, STRING, Value } from "@dparval/core";

function print(value: Value, margin: string, indent: string): string {
  const type = value.type();
  if (type === STRING) return JSON.stringify(value.asString());
  // A number keeps its digits, which a double might not.
  if (type !== ARRAY && type !== OBJECT) return value.text().trim();
  const inner = margin + indent;
  const members =
    type === ARRAY
      ? Array.from(value.elements(), (element) => print(element, inner, indent))
      : Array.from(
          value.entries(),
          ([key, member]) => `${JSON.stringify(key)}: ${print(member, inner, indent)}`,
        );
  const [open, close] = type === ARRAY ? "[]" : "{}";
  if (members.length === 0) return open + close;
  return `${open}\n${inner}${members.join(`,\n${inner}`)}\n${margin}${close}`;
}

/**
 * Prints a Value in a snapshot as indented JSON, with its keys in document order and its numbers as written.
 * Input that is not JSON is shown as `Value NOT_JSON` and its text.
 *
 * @example
 * ```ts no-run
 * import { valueSerializer } from "@dparval/testkit/matchers";
 * import { expect } from "vitest";
 *
 * expect.addSnapshotSerializer(valueSerializer);
 * ```
 */
export const valueSerializer = {
  /** Whether `x` is a Value. */
  test(x: unknown): boolean {
    return Value.isValue(x);
  },
  /** The text for the snapshot. */
  serialize(value: Value, config: { indent: string }, margin: string): string {
    if (value.type() === NOT_JSON) return `Value NOT_JSON ${JSON.stringify(value.text())}`;
    return `Value ${print(value, margin, config.indent)}`;
  },
};
