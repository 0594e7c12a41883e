/**
 * What an adapter needs beyond the main entry: Values whose members come lazily from another format, its own
 * conversion of JavaScript values, its own comparison in filters, and a Value's changes as a tree. Applications do
 * not need it.
 *
 * @module @dparval/core/adapter
 */
export { type ChangeTree, changeTree, hasChanges } from "./adapter/change-tree.js";
export {
  type Dialect,
  dialectOf,
  fromSource,
  isFromInput,
  originalOf,
  pathOf,
  sourceOf,
  withDialect,
} from "./adapter/sources.js";
export { isCompiledFilter, screenFilter } from "./query/filter/compile-filter.js";
export { jsonRules } from "./query/filter/json-rules.js";
export type { FilterRules } from "./query/filter/rules.js";
export { isCompiledTransform, unmatchedTargets } from "./query/transform/compile-transform.js";
export { isBson } from "./scan/formats.js";
export { unlessAborted } from "./stream/on-abort.js";
export { type Tally, type TallySettings, tallyLines } from "./stream/transform-lines.js";
export { DETACH } from "./value/detach.js";
export type { LazyContainer, LazyLeaf, LazySource } from "./value/model/lazy-source.js";
export { describePath } from "./value/model/path.js";
export { checkOptions } from "./value/options.js";
