// A container from a lazy source has no text at first, and answers lookups from the source.
// For anything more it is expanded, one level deep, into an ordinary document of links.
import { Composer } from "./compose.js";
import { WHILE_PRISTINE } from "./edit.js";
import type { LazyContainer, LazySource } from "./lazy-source.js";
import { contain, extrasOf, generated, type Node, UNOPENED, type Unexpanded } from "./node.js";
import { open } from "./open.js";
import type { Extension } from "./settings.js";
import { ARRAY } from "./types.js";

/** A source may take linear time for each lookup, so after this many its members are listed once. */
const MOST_LOOKUPS = 16;

export function lazyRoot(source: LazySource, extension: Extension | undefined): Node {
  const root = generated(undefined, extension);
  extrasOf(root.document).source = source;
  if ("members" in source) {
    root.document.unexpanded = { children: new Map(), lookups: 0 };
    root.type = source.type;
  }
  return root;
}

function containerSource(root: Node): LazyContainer {
  return root.document.extras?.source as LazyContainer;
}

/** Says whether lookups still go to the source, and expands the container when they should not. */
export function asksSource(root: Node): boolean {
  const { unexpanded } = root.document;
  if (unexpanded === undefined) return false;
  if (unexpanded.lookups++ < MOST_LOOKUPS) return true;
  expand(root);
  return false;
}

export function lazyMember(root: Node, key: string | number): Node | undefined {
  const { children } = root.document.unexpanded as Unexpanded;
  let child = children.get(key);
  if (child !== undefined) return child;
  const source = containerSource(root).member(key);
  if (source === undefined) return undefined;
  child = contain(lazyRoot(source, root.document.settings.extension));
  children.set(key, child);
  return child;
}

/** Gives a lazy container its text. Any other node is left alone. */
export function expand(root: Node): Node {
  const { document } = root;
  if (document.unexpanded === undefined) return root;
  const { children } = document.unexpanded;
  const members = new Map<string | number, Node>();
  for (const [key, source] of containerSource(root).members()) {
    members.set(key, children.get(key) ?? lazyRoot(source, document.settings.extension));
  }
  const composer = new Composer().container(members, root.type === ARRAY, WHILE_PRISTINE);
  document.unexpanded = undefined;
  root.type = UNOPENED;
  open(composer.finish(root));
  return root;
}
