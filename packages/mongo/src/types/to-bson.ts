import { NUMBER, type Value } from "@dparval/core";
import { fromSource, hasChanges, sourceOf } from "@dparval/core/adapter";
import {
  Binary,
  BSONRegExp,
  BSONSymbol,
  Code,
  Double,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
} from "mongodb";
import { Container, Element } from "../bson/element.js";
import { Kind } from "../bson/framing.js";
import { plainNative } from "../bson/leaves.js";
import { describePlace, type Key, type Place } from "../place.js";
import { requireValue } from "../require-value.js";
import { isUntyped } from "./classify.js";
import { keyFault, stringFault, toDocument } from "./documents.js";
import { canBe, isInDoubleRange } from "./numbers.js";
import { readScalar, type Scalar } from "./scalar.js";

const UUID_BYTES = 16;
const UNTYPED =
  "it was set through a plain Value of @dparval/core, which keeps no BSON types. Make that Value with " +
  "toExtendedJson, or pass it through fromExtendedJson before you edit it";

function refuse(place: Place, reason: string): never {
  throw new TypeError(`The value at ${describePlace(place)} cannot be BSON: ${reason}`);
}

function checked(text: string, place: Place): string {
  const fault = stringFault(text);
  return fault === undefined ? text : refuse(place, `its text ${fault}`);
}

function double(number: number, value: Value, place: Place): number | Double {
  if (value.type() === NUMBER && !(isInDoubleRange(value.text()) && canBe(value.text(), "double")))
    refuse(place, "neither a long nor a double holds this number; write it as a $numberDecimal or a string");
  // The driver would write a whole number as an int.
  return Number.isInteger(number) ? new Double(number) : number;
}

function driverScalar(scalar: Scalar, value: Value, place: Place): unknown {
  switch (scalar.type) {
    case "string":
      return checked(scalar.data, place);
    case "double":
      return double(scalar.data, value, place);
    case "long":
      return Long.fromBigInt(scalar.data);
    case "objectId":
      return ObjectId.createFromHexString(scalar.data);
    case "date": {
      const date = new Date(Number(scalar.data));
      return Number.isNaN(date.getTime()) ? refuse(place, "the driver's Date cannot hold this time") : date;
    }
    case "binData": {
      const { bytes, subType } = scalar.data;
      const isUuid = subType === Binary.SUBTYPE_UUID && bytes.length === UUID_BYTES;
      return isUuid ? new UUID(bytes) : new Binary(bytes, subType);
    }
    case "regex":
      if (/[^ilmsux]/.test(scalar.data.options))
        refuse(place, "its options are not among i, l, m, s, u and x");
      return new BSONRegExp(checked(scalar.data.pattern, place), scalar.data.options);
    case "timestamp":
      return new Timestamp(scalar.data);
    case "javascript":
      return new Code(checked(scalar.data, place));
    case "symbol":
      return new BSONSymbol(checked(scalar.data, place));
    case "minKey":
      return new MinKey();
    case "maxKey":
      return new MaxKey();
    case "undefined":
    case "dbPointer":
      return refuse(place, `the driver cannot write the deprecated type ${scalar.type}`);
    default:
      return scalar.data;
  }
}

/** Unedited BSON is converted from its elements, which is many times quicker than through JSON. */
type Part = Value | Element;

/** Asking for changes costs time in all edits below, so it is not done at every level of a deep document. */
export const DEEPEST_ASKED = 8;
const DOCUMENT: Scalar = { type: "object", data: null };
const LIST: Scalar = { type: "array", data: null };

/** A container whose members are being converted. */
interface Frame {
  readonly scalar: Scalar;
  readonly place: Place;
  readonly members: readonly (readonly [Key, Part])[];
  readonly natives: unknown[];
}

function membersOf(value: Value, { type }: Scalar): Frame["members"] | undefined {
  if (type === "object") return [...value.entries()];
  if (type === "array") return [...[...value.elements()].entries()];
  return type === "javascriptWithScope" ? [["$scope", value.path("$scope")]] : undefined;
}

function finish({ scalar, place, members, natives }: Frame): unknown {
  if (scalar.type === "array") return natives;
  if (scalar.type === "javascriptWithScope")
    return new Code(checked(scalar.data, place), natives[0] as object);
  return toDocument(
    members.map(([key], i) => {
      const fault = keyFault(key as string);
      return fault === undefined
        ? [key as string, natives[i]]
        : refuse({ parent: place, key }, `its key ${fault}`);
    }),
  );
}

export function uneditedElement(value: Value): Element | undefined {
  const source = sourceOf(value);
  return source instanceof Element && !hasChanges(value) ? source : undefined;
}

function objectIdOf({ bytes, start, end }: Element): ObjectId {
  return ObjectId.createFromHexString(bytes.toString("hex", start, end));
}

/** {@link toBson}, for a Value that a walk has reached at `start`. What `isStored` must not have lost its type. */
export function convertAt(root: Value, start: Place, isStored = false): unknown {
  const open: Frame[] = [];
  const result: unknown[] = [];
  const deliver = (native: unknown) => (open.at(-1)?.natives ?? result).push(native);
  const beginValue = (value: Value, place: Place): void => {
    if (isStored && isUntyped(value)) refuse(place, UNTYPED);
    const scalar = readScalar(value, place);
    const members = membersOf(value, scalar);
    if (members === undefined) deliver(driverScalar(scalar, value, place));
    else open.push({ scalar, place, members, natives: [] });
  };
  const beginElement = (element: Element, place: Place): void => {
    const plain = plainNative(element);
    if (plain !== undefined) deliver(plain);
    else if (element.kind === Kind.ObjectId) deliver(objectIdOf(element));
    else if (element instanceof Container && element.kind !== Kind.CodeWithScope) {
      const scalar = element.kind === Kind.Array ? LIST : DOCUMENT;
      open.push({ scalar, place, members: [...element.members()], natives: [] });
    } else beginValue(fromSource(element), place);
  };
  const begin = (part: Part, place: Place): void => {
    const element = part instanceof Element ? part : open.length < DEEPEST_ASKED && uneditedElement(part);
    if (element) beginElement(element, place);
    else beginValue(part as Value, place);
  };

  begin(root, start);
  for (let frame = open.at(-1); frame !== undefined; frame = open.at(-1)) {
    const member = frame.members.at(frame.natives.length);
    if (member !== undefined) begin(member[1], { parent: frame.place, key: member[0] });
    else {
      open.pop();
      deliver(finish(frame));
    }
  }
  return result[0];
}

/**
 * Converts a Value to the driver's own types, in time linear in that Value alone. The driver writes the result
 * with the same types, values and key order: a long is a `Long`, a whole double a `Double`, and a document is a
 * `Map` where an object would reorder its keys. `T` is a type assertion, and is not checked.
 *
 * A document with the key `_bsontype` is a `Map` too. A NaN loses its sign and payload.
 * Rather than change anything else, it throws a `TypeError` with the path. It does so for:
 *
 * - a wrapper with a missing key, an extra key or bad content, such as a `$date` without a time zone. An unknown `$` key is data;
 * - a number that neither a long nor a double holds, and a date outside JavaScript's range;
 * - a lone surrogate, U+0000 in a key, and the deprecated `undefined` and `dbPointer`.
 *
 * @throws `TypeError`, naming the path, for a malformed wrapper or for what the driver cannot write unchanged.
 * @example `toBson<Date>(order.path("created"))` converts that one member, and no other.
 */
export function toBson<T = unknown>(value: Value): T {
  requireValue(value);
  return convertAt(value, value) as T;
}
