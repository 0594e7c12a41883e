/**
 * Lazy Values over MongoDB's Extended JSON and raw BSON, and their edits as minimal updates.
 *
 * @module @dparval/mongo
 */
export { InvalidBson } from "./bson/invalid-bson.js";
export { compileFilter } from "./filter/compile-filter.js";
export { MongoValues } from "./mongo-values.js";
export type {
  AggregateValuesOptions,
  FindValuesOptions,
  MongoValuesOptions,
  OtherCollection,
  SaveManyOptions,
  SaveOptions,
  UpdateOptions,
} from "./options.js";
export { toPlainJson } from "./plain/to-plain-json.js";
export { readDump } from "./read-dump.js";
export {
  NoDocumentMatched,
  SaveManyFailed,
  type SaveOutcome,
  UpdateConflict,
  UpdateOutcomeUnknown,
} from "./save/errors.js";
export type { AsExtendedJson } from "./schema.js";
export type { BsonType } from "./types/names.js";
export { bsonType } from "./types/scalar.js";
export { toBson } from "./types/to-bson.js";
export { toUpdate, type Update } from "./update/to-update.js";
export { type BsonOptions, fromBson, fromExtendedJson, toExtendedJson } from "./values.js";
