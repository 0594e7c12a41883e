import { ARRAY, OBJECT, type Value } from "@dparval/core";

// Both read every key and scalar, and sum them up so that the results can be compared.

function weigh(scalar: unknown): number {
  return typeof scalar === "string"
    ? scalar.length
    : typeof scalar === "number"
      ? scalar % 7
      : scalar
        ? 1
        : 0;
}

export function walkNative(native: unknown): number {
  if (typeof native !== "object" || native === null) return weigh(native);
  let sum = 0;
  if (Array.isArray(native)) for (const element of native) sum += walkNative(element);
  else for (const key in native) sum += key.length + walkNative((native as Record<string, unknown>)[key]);
  return Math.round(sum);
}

export function walkValue(value: Value): number {
  const type = value.type();
  if (type !== ARRAY && type !== OBJECT) return weigh(value.value());
  let sum = 0;
  if (type === ARRAY) for (const element of value.elements()) sum += walkValue(element);
  else for (const [key, member] of value.entries()) sum += key.length + walkValue(member);
  return Math.round(sum);
}
