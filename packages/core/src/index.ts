/**
 * JSON values that are parsed as late and as little as possible. Start at {@link Value}.
 *
 * @module @dparval/core
 */
export { compileFilter, type FilterOptions, type Query } from "./query/filter/compile-filter.js";
export type { Filter } from "./query/filter/rules.js";
export { compileJsonPath, type JsonPath } from "./query/jsonpath/compile-json-path.js";
export { compileProjection, type Projection } from "./query/projection/compile-projection.js";
export type { Shape } from "./query/projection/shape.js";
export { compileReader } from "./query/reader/compile-reader.js";
export { InvalidShape } from "./query/reader/invalid-shape.js";
export type { SchemaIssue, StandardSchema } from "./query/reader/standard-schema.js";
export { compileTransform, type Transform } from "./query/transform/compile-transform.js";
export type { Mask } from "./query/transform/masks.js";
export type { Target, TransformSteps } from "./query/transform/steps.js";
export { activeScanner } from "./scan/active.js";
export { InvalidJson } from "./scan/invalid-json.js";
export { ValueChannel, type WaitOptions } from "./stream/channel.js";
export { ValueCollection } from "./stream/collection.js";
export type { ReadOptions, SplitOptions } from "./stream/read-options.js";
export { readBatches, readValues } from "./stream/read-values.js";
export type { ByteSource, WebStream } from "./stream/source.js";
export { type TransformOptions, transformLines } from "./stream/transform-lines.js";
export { writeArray, writeLines } from "./stream/write-lines.js";
export type { Path } from "./value/model/path.js";
export type { ValueOptions } from "./value/model/settings.js";
export {
  ARRAY,
  BOOLEAN,
  NOT_JSON,
  NULL,
  NUMBER,
  OBJECT,
  STRING,
  type ValueType,
} from "./value/model/types.js";
export type {
  Asserted,
  ElementOf,
  KeyIn,
  MemberOf,
  PathIn,
  PathsIn,
  Settable,
  TypeAt,
  TypeAtKey,
} from "./value/typed-paths.js";
export { Undefined } from "./value/undefined.js";
export { type Change, type FoundAt, type NativeOptions, type PatchOperation, Value } from "./value/value.js";
