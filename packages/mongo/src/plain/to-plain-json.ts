import { NUMBER, OBJECT, Value } from "@dparval/core";
import { sourceOf } from "@dparval/core/adapter";
import { Container, Element } from "../bson/element.js";
import type { Key, Place } from "../place.js";
import { requireValue } from "../require-value.js";
import { hasMembers } from "../types/names.js";
import { readScalar, type Scalar } from "../types/scalar.js";
import { DEEPEST_ASKED, uneditedElement } from "../types/to-bson.js";
import { Output } from "./output.js";
import { plainScalar } from "./scalars.js";
import { transcode } from "./transcode.js";

/** The input was within its own limits, which may be above the defaults. */
const UNLIMITED = { maxDepth: Number.MAX_SAFE_INTEGER };
const SMALL_OUTPUT_BYTES = 512;
/** About what JSON takes for a byte of BSON. */
const GROWTH = 1.125;

interface Frame {
  readonly members: Iterator<readonly [Key, Value]>;
  readonly place: Place;
  readonly closer: string;
  isFirst: boolean;
}

function membersOf(value: Value, { type }: Scalar): Frame["members"] {
  if (type === "object") return value.entries();
  if (type === "array") return [...value.elements()].entries();
  return ["code", "scope"].map((key) => [key, value.path(`$${key}`)] as const).values();
}

function leafText(value: Value, scalar: Scalar): string {
  const isWrittenOut = value.type() === NUMBER ? sourceOf(value) === undefined : value.type() !== OBJECT;
  return isWrittenOut ? value.text().trim() : plainScalar(scalar);
}

function write(root: Value, output: Output): void {
  const open: Frame[] = [];
  const begin = (value: Value, place: Place): void => {
    const scalar = readScalar(value, place);
    if (!hasMembers(scalar.type)) {
      output.text(leafText(value, scalar));
      return;
    }
    const element = open.length < DEEPEST_ASKED && scalar.data === null && uneditedElement(value);
    if (element instanceof Container && transcode(element, output)) return;
    const [opener, closer] = scalar.type === "array" ? "[]" : "{}";
    output.ascii(opener);
    open.push({ members: membersOf(value, scalar), place, closer, isFirst: true });
  };

  begin(root, root);
  for (let frame = open.at(-1); frame !== undefined; frame = open.at(-1)) {
    const next = frame.members.next();
    if (next.done) {
      output.ascii(frame.closer);
      open.pop();
      continue;
    }
    const [key, member] = next.value;
    if (!frame.isFirst) output.ascii(",");
    frame.isFirst = false;
    if (typeof key === "string") output.text(`${JSON.stringify(key)}:`);
    begin(member, { parent: frame.place, key });
  }
}

/**
 * Makes a new Value without Extended JSON's wrappers, for an HTTP reply: ids as hex, dates as ISO text, binary
 * data as base64, and longs and decimals as JSON numbers with their exact digits. It takes time linear in the
 * size. The types are lost, so edit and save the original.
 *
 * | Type | Becomes |
 * |---|---|
 * | ObjectId, UUID; other binary data | A hex string, with dashes for a UUID; a base64 string |
 * | Date | An ISO string. Outside JavaScript's range, its milliseconds |
 * | Long, decimal | A number with its exact digits, which a client's `JSON.parse` may round |
 * | `NaN`, an infinity, MinKey, MaxKey, undefined | `null` |
 * | Regular expression, code, symbol | A string, such as `"/^a/i"` |
 * | Timestamp; code with a scope; DBPointer | `{"t":…,"i":…}`; `{"code":…,"scope":…}`; `{"$ref":…,"$id":…}` |
 *
 * @throws `TypeError`, naming the path, for a malformed wrapper, and the Value's own error for NOT_JSON.
 * @example `{"at":{"$date":0},"n":{"$numberLong":"7"}}` gives `{"at":"1970-01-01T00:00:00.000Z","n":7}`.
 */
export function toPlainJson(value: Value): Value {
  requireValue(value);
  const source = sourceOf(value);
  const output = new Output(
    source instanceof Element ? Math.ceil((source.end - source.start) * GROWTH) : SMALL_OUTPUT_BYTES,
  );
  write(value, output);
  return Value.fromBytes(output.since(0), UNLIMITED);
}
