// What a number's digits allow it to be. None of this passes through a double.

const INTEGER = /^-?\d+$/;
/** A sign and the 19 digits of 2^63. */
const LONGEST_LONG = 20;

function isIntegerToken(token: string): boolean {
  return INTEGER.test(token);
}

/** The integer that `token` spells, if it fits in a signed one of `bits`. */
export function integerOf(token: string, bits: 32 | 64): bigint | undefined {
  if (token.length > LONGEST_LONG || !isIntegerToken(token)) return undefined;
  const integer = BigInt(token);
  return BigInt.asIntN(bits, integer) === integer ? integer : undefined;
}

/** Whether a double holds this integer, or is what JavaScript writes with these digits. */
function fitsDouble(integerToken: string): boolean {
  const double = Number(integerToken);
  if (Number.isSafeInteger(double) || String(double) === integerToken) return true;
  return Number.isFinite(double) && BigInt(double) === BigInt(integerToken);
}

/** Whether the number becomes neither an infinity nor, unless it is zero, a zero. */
export function isInDoubleRange(token: string): boolean {
  const double = Number(token);
  return Number.isFinite(double) && (double !== 0 || !/^[^e]*[1-9]/i.test(token));
}

/** Extended JSON's rule for a bare number: the smallest integer type that holds it, or else a double. */
export function typeOfToken(token: string): "int" | "long" | "double" {
  if (token === "-0" || !isIntegerToken(token)) return "double";
  if (token.length < 10 || integerOf(token, 32) !== undefined) return "int";
  return integerOf(token, 64) === undefined ? "double" : "long";
}

/** Whether a bare number can be stored as `type` without changing its value. */
export function canBe(token: string, type: string): boolean {
  if (type === "double") return !isIntegerToken(token) || fitsDouble(token);
  return (type === "long" || type === "int") && integerOf(token, type === "int" ? 32 : 64) !== undefined;
}
