// Values from other formats, and where a Value came from.
import { captureNode } from "../value/edit/capture.js";
import { duplicate, original } from "../value/model/duplicate.js";
import type { LazySource } from "../value/model/lazy-source.js";
import {
  dialectOf as dialectOfNode,
  documentIfRoot,
  isUnedited,
  ownerOf,
  sourceNode,
} from "../value/model/node.js";
import { sourceIn } from "../value/model/open.js";
import type { Dialect as ModelDialect } from "../value/model/settings.js";
import { current } from "../value/read/lookup.js";
import { pathInInput } from "../value/read/path-in-input.js";
import { Value } from "../value/value.js";
import { ownNode } from "./own-node.js";

/** An adapter's additions to JSON. A Value's children and duplicates, and what is put into it, share its dialect. */
export interface Dialect extends ModelDialect<Value> {}

/** A Value that reads as the JSON of `source`, and converts only what is read. It takes edits like any other. */
export function fromSource(source: LazySource, dialect?: Dialect): Value {
  return Value.of(sourceNode(source, dialect));
}

/**
 * The source of a Value from {@link fromSource}, or of a member of one; otherwise `undefined`. A Value that was
 * replaced as a whole has its replacement's. Edits within it do not change the answer.
 */
export function sourceOf(value: Value): LazySource | undefined {
  const node = ownNode(value);
  return sourceIn(isUnedited(node) ? node : documentIfRoot(current(node)));
}

/**
 * What {@link Value.changes} leads from: a new Value over the same input, with no edits or attachments, in constant
 * time. It is `undefined` for one that was put together from other Values, as by {@link Value.pick};
 * {@link changeTree} tells what such a Value held.
 */
export function originalOf(value: Value): Value | undefined {
  const node = ownNode(value);
  return node.kind === "composite" && node.source === undefined ? undefined : Value.of(original(node));
}

/** Like {@link Value.from}, converting by `dialect`. For a Value it gives a duplicate that has the dialect. */
export function withDialect(valueOrNative: unknown, dialect: Dialect): Value {
  if (!Value.isValue(valueOrNative)) return Value.of(captureNode(valueOrNative, dialect));
  return Value.of(duplicate(Value.from(valueOrNative).node, dialect));
}

/**
 * The keys and indexes that lead to a Value in the JSON input that it came from, for error messages.
 * It is empty for a root, as for a Value that was put in or that came from a source.
 */
export function pathOf(value: Value): (string | number)[] {
  return pathInInput(ownNode(value));
}

/** The dialect that a Value converts by, or `undefined` for a plain one. */
export function dialectOf(value: Value): Dialect | undefined {
  return dialectOfNode(ownNode(value));
}

/** Whether a Value's original is bytes, text or a source that it was given, and not made from JavaScript values. */
export function isFromInput(value: Value): boolean {
  const owner = ownerOf(ownNode(value));
  return owner.kind === "document"
    ? !owner.settings.generated || !!sourceIn(owner)
    : owner.source !== undefined;
}
