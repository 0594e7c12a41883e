/** A BSON type, by the name that MongoDB's `$type` gives it. */
export type BsonType =
  | "double"
  | "string"
  | "object"
  | "array"
  | "binData"
  | "undefined"
  | "objectId"
  | "bool"
  | "date"
  | "null"
  | "regex"
  | "dbPointer"
  | "javascript"
  | "symbol"
  | "javascriptWithScope"
  | "int"
  | "timestamp"
  | "long"
  | "decimal"
  | "minKey"
  | "maxKey";

/** The number that `$type` takes in place of each name. */
export const TYPE_NUMBERS: Readonly<Record<BsonType, number>> = {
  double: 1,
  string: 2,
  object: 3,
  array: 4,
  binData: 5,
  undefined: 6,
  objectId: 7,
  bool: 8,
  date: 9,
  null: 10,
  regex: 11,
  dbPointer: 12,
  javascript: 13,
  symbol: 14,
  javascriptWithScope: 15,
  int: 16,
  timestamp: 17,
  long: 18,
  decimal: 19,
  minKey: -1,
  maxKey: 127,
};

export function isNumeric(type: BsonType): boolean {
  return type === "int" || type === "long" || type === "double" || type === "decimal";
}

export function isContainer(type: BsonType | undefined): boolean {
  return type === "object" || type === "array";
}

export function hasMembers(type: BsonType): boolean {
  return isContainer(type) || type === "javascriptWithScope";
}
