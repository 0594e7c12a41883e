import { Value } from "@dparval/core";

/** The usual slips are a driver's document, and the `undefined` of a lookup that missed. */
export function requireValue(value: unknown): void {
  if (Value.isValue(value)) return;
  const hint = value === undefined || value === null ? `, not ${value}` : "; make one with toExtendedJson";
  throw new TypeError(`Expected a Value${hint}`);
}
