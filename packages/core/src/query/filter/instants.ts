// JSON has no dates, so a Date in a query is compared with the instant that a string spells.
import { isPlainObject } from "../../value/edit/brand.js";
import { STRING } from "../../value/model/types.js";
import { stringOf } from "../../value/read/scalars.js";
import type { Order } from "../engine/compare.js";

/** RFC 3339, and what ISO 8601 adds that programs write: no time, no seconds, no offset or a short one, a long year. */
const TIMESTAMP =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d|60)(?:\.(\d{1,3})(\d*))?)?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/i;

export function isDate(x: unknown): x is Date {
  return Object.prototype.toString.call(x) === "[object Date]";
}

/** Whether an operand is a Date, or has one at any depth. */
export function holdsDate(operand: unknown): boolean {
  const parts = new Set([operand]);
  for (const part of parts) {
    if (isDate(part)) return true;
    if (Array.isArray(part) || isPlainObject(part)) for (const inner of Object.values(part)) parts.add(inner);
  }
  return false;
}

export function timeOf(date: Date): number {
  if (Number.isNaN(date.getTime())) throw new TypeError("a Date is invalid");
  return date.getTime();
}

/** Milliseconds since 1970, or `NaN`. A time between two milliseconds ends in .5, and so equals no Date. */
export function instantOf(text: string): number {
  const parts = TIMESTAMP.exec(text);
  if (parts === null) return Number.NaN;
  const [
    ,
    year,
    month,
    day,
    hour = 0,
    minute = 0,
    second = 0,
    milli = "",
    finer = "",
    sign,
    hours = 0,
    minutes = 0,
  ] = parts;
  const date = new Date(0);
  const midnight = date.setUTCFullYear(+year, +month - 1, +day);
  if (date.getUTCMonth() !== +month - 1) return Number.NaN;
  const offset = (sign === "-" ? -1 : 1) * (+hours * 60 + +minutes);
  // A leap second comes after the last millisecond of its minute.
  const inMinute = Math.min(
    +second * 1000 + +milli.padEnd(3, "0") + (/[1-9]/.test(finer) ? 0.5 : 0),
    59_999.5,
  );
  return midnight + (+hour * 60 + +minute - offset) * 60_000 + inMinute;
}

export function orderAgainstDate(date: Date): Order {
  const time = timeOf(date);
  return (node) => (node.type === STRING ? instantOf(stringOf(node)) - time : Number.NaN);
}
