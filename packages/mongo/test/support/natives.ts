// Seeded documents of the driver's types, from pools that are small enough for values to meet.
import {
  Binary,
  BSONRegExp,
  BSONSymbol,
  Code,
  Decimal128,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
} from "mongodb";
import type { Random } from "../../../core/test/support/random.js";

export const JSON_SCALARS = [
  ...[null, null, true, false, 0, 1, 1, 2, -1, 1.5, 2 ** 53, 2n ** 53n + 1n],
  ...["", "a", "a", "ab", "B", "é", "\uffff", "😀", "x\nb"],
];

export const TYPED_NUMBERS = [
  ...[0, 1, 2, -(2 ** 31)].map((n) => new Int32(n)),
  ...[0n, 1n, 2n, 2n ** 53n + 1n, 2n ** 63n - 1n].map((n) => Long.fromBigInt(n)),
  ...[0, -0, 1, 2, 0.1, 1.5, 2 ** 53, 2 ** 63, Number.NaN, -1 / 0].map((n) => new Double(n)),
  ...["1", "1.00", "1.5", "0.1", "-0", "9007199254740993", "1E+400", "NaN", "-Infinity"].map(
    Decimal128.fromString,
  ),
];

export const TYPED_SCALARS = [
  ...[null, true, false, "", "a", "ab", "$a", "😀"],
  ...TYPED_NUMBERS,
  ...[0, 1, -1, 1600000000123, 253402300800000].map((time) => new Date(time)),
  ...["0", "a", "f"].map((digit) => new ObjectId(digit.repeat(24))),
  ...[new Binary(Buffer.of(9)), new Binary(Buffer.of(1, 2)), new Binary(Buffer.of(1), 128)],
  ...[new Timestamp({ t: 1, i: 2 }), new Timestamp({ t: 2 ** 32 - 1, i: 1 })],
  ...[new BSONRegExp("^a", ""), new BSONRegExp("b", "i"), new BSONSymbol("a"), new Code("a")],
  ...[new MinKey(), new MaxKey()],
];

/** Keys come in the order of `keys`, so that two documents never differ in their order alone. */
export function randomDocument(random: Random, scalars, keys: string[], depth: number) {
  const chosen = keys.filter(() => random.below(keys.length) < 2);
  return new Map(chosen.map((key) => [key, randomNative(random, scalars, keys, depth - 1)]));
}

export function randomNative(random: Random, scalars, keys: string[], depth: number) {
  const kind = depth <= 0 ? 0 : random.below(4);
  if (kind < 2) return random.pick(scalars);
  if (kind === 2) return randomDocument(random, scalars, keys, depth);
  return random.times(random.below(4), () => randomNative(random, scalars, keys, depth - 1));
}

/** The same, with objects for Maps. */
export function plain(native) {
  if (Array.isArray(native)) return native.map(plain);
  return native instanceof Map ? Object.fromEntries([...native].map(([key, x]) => [key, plain(x)])) : native;
}
