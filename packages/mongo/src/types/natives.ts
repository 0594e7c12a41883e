// Turns the natives that JSON lacks into wrappers.
import { isAnyArrayBuffer, isDate, isMap, isRegExp, isUint8Array } from "node:util/types";
import type { Value } from "@dparval/core";
import { type Dialect, fromSource } from "@dparval/core/adapter";
import type {
  Binary,
  BSONRegExp,
  BSONSymbol,
  Code,
  DBRef,
  Decimal128,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
} from "mongodb";
import { Element } from "../bson/element.js";
import { bufferOver, Kind } from "../bson/framing.js";
import { toReading } from "../bson/reading.js";
import { dateWrapper, doubleText } from "../spelling.js";

type DriverValue =
  | Binary
  | BSONRegExp
  | BSONSymbol
  | Code
  | DBRef
  | Decimal128
  | Double
  | Int32
  | Long
  | MaxKey
  | MinKey
  | ObjectId
  | Timestamp;

/** The flags that mean the same to the server. */
export function regexOptions(pattern: RegExp): string {
  return pattern.flags.replace(/[^imsu]/g, "");
}

/** A real object would move integer-like keys to the front. Core walks this view without recursion. */
export function orderedView(map: ReadonlyMap<unknown, unknown>): object | undefined {
  const keys = [...map.keys()];
  if (!keys.every((key) => typeof key === "string")) return undefined;
  return new Proxy(
    {},
    {
      ownKeys: () => keys,
      getOwnPropertyDescriptor: () => ({ enumerable: true, configurable: true }),
      get: (_target, key) => map.get(key),
    },
  );
}

function binaryWrapper(bytes: Uint8Array | ArrayBufferLike, subType: number): object {
  const base64 = bufferOver(bytes).toString("base64");
  return { $binary: { base64, subType: subType.toString(16).padStart(2, "0") } };
}

/** Goes by `_bsontype`, since an application may hold several copies of the driver's classes. */
function driverWrapper(native: DriverValue): unknown {
  switch (native._bsontype) {
    case "ObjectId":
      return { $oid: native.toHexString() };
    case "Int32":
      return { $numberInt: String(native.value) };
    case "Long":
      return { $numberLong: native.toString() };
    case "Double":
      return { $numberDouble: doubleText(native.value) };
    case "Decimal128":
      return { $numberDecimal: native.toString() };
    case "Binary":
      return binaryWrapper(native.buffer.subarray(0, native.position), native.sub_type);
    case "Timestamp":
      return { $timestamp: { t: native.t, i: native.i } };
    case "BSONRegExp":
      return { $regularExpression: { pattern: native.pattern, options: native.options } };
    case "BSONSymbol":
      return { $symbol: native.value };
    case "Code":
      return { $code: native.code, $scope: native.scope ?? undefined };
    case "DBRef": {
      const reference = { $ref: native.collection, $id: native.oid, $db: native.db ?? undefined };
      return orderedView(new Map([...Object.entries(reference), ...Object.entries(native.fields)]));
    }
    case "MinKey":
      return { $minKey: 1 };
    case "MaxKey":
      return { $maxKey: 1 };
    default:
      return undefined;
  }
}

/** Digits, as in any Value, which are a long however small, as in the driver. */
function bareLong(integer: bigint, dialect: Dialect): Value | undefined {
  if (BigInt.asIntN(64, integer) !== integer) return undefined;
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64LE(integer);
  return fromSource(
    new Element(bytes, toReading(undefined), Kind.Int64, 0, bytes.length, undefined, ""),
    dialect,
  );
}

/** JavaScript prints 2^60 with rounded digits, which would be another long. From 1e21 on it prints a double. */
function unusualNumber(number: number): unknown {
  if (!Number.isFinite(number)) return { $numberDouble: doubleText(number) };
  return Math.abs(number) < 1e21 ? BigInt(number) : undefined;
}

/** What to store in a native's place, or `undefined` to leave it to core, which may refuse it. */
export function convertNative(native: unknown, dialect: Dialect): unknown {
  if (typeof native === "bigint") return bareLong(native, dialect);
  if (typeof native === "number") return unusualNumber(native);
  if (typeof native !== "object" || native === null) return undefined;
  if (isDate(native)) return Number.isNaN(native.getTime()) ? undefined : dateWrapper(native.getTime(), true);
  if (isUint8Array(native) || isAnyArrayBuffer(native)) return binaryWrapper(native, 0);
  if (isRegExp(native))
    return { $regularExpression: { pattern: native.source, options: regexOptions(native) } };
  return isMap(native) ? orderedView(native as Map<unknown, unknown>) : driverWrapper(native as DriverValue);
}
