// What a Value stands on. docs/architecture.md has the invariants. Test `kind`: in a bundle, `instanceof` is slow.
import type { Fault, Place } from "../../scan/diagnose.js";
import type { Tape } from "../../scan/tape.js";
import type { Attachments, Dropped, Edit, Slot } from "./edit.js";
import type { Holders } from "./holders.js";
import type { LazyContainer, LazyLeaf, LazySource } from "./lazy-source.js";
import type { Key } from "./path.js";
import { type Dialect, generatedSettings, type Settings } from "./settings.js";
import type { SlotMap } from "./slot-map.js";
import type { ARRAY, OBJECT, ValueType } from "./types.js";

export type Node = Document | Content;

/** A node whose type is known. */
export type Content = Span | Composite;

declare const CURRENT: unique symbol;

/** Content that has not been replaced as a whole. Only `current` gives one, and members are read from no other. */
export type Current = Content & { readonly [CURRENT]: true };

/** What a container holds for a member: a node, or JSON text that was written here. */
export type Held = Node | string;

/** The end of a trusted value, until something needs it. */
export const UNKNOWN = -1;

/** What few documents and composites need. It is kept apart so that the others are cheap to make. */
export class Extras {
  /** Why the input is not JSON, where that is known. */
  fault: Fault | undefined = undefined;
  /** Where the input stands in a stream. */
  origin: Place | undefined = undefined;
  /** Whether an original member has been removed. Until then, an index needs no order to be worked out. */
  hasRemovals = false;
  dropped: Dropped<Node> | undefined = undefined;
  /** For a repeated key that now stands once: the offset of its first copy's value, by that of its last. */
  firstCopies: Map<number, number> | undefined = undefined;
  /** The tape's entries on the way to the last edit, which are known to have no earlier copies left. */
  checkedPath: number[] | undefined = undefined;
}

/** One JSON input, with any spacing and byte order mark, and the slots of its spans. */
export class Document {
  readonly kind = "document";
  /** The input as bytes, once something has needed them. */
  bytes: Uint8Array | undefined = undefined;
  /** Duplicates share it. */
  tape: Tape | undefined = undefined;
  /** The value that the input holds, once it has been looked at. */
  root: Span | undefined = undefined;
  slots: SlotMap<Node> | undefined = undefined;
  attachments: Attachments | undefined = undefined;
  holders: Holders | undefined = undefined;
  extras: Extras | undefined = undefined;
  /** The public Value, kept once that is put into a container, so that it comes back as itself. */
  publicValue: object | undefined = undefined;

  constructor(
    /** A Tape stands for the part of some longer bytes that it covers, such as one record of a chunk. */
    readonly input: Uint8Array | string | Tape | LazyLeaf,
    readonly settings: Settings,
  ) {}
}

export type OpenDocument = Document & { readonly tape: Tape };

/**
 * A value's place in a document. It has no state of its own, so any two for one place act alike, a parent
 * need not know its children, and a child that was replaced or removed simply goes on by itself.
 */
export class Span {
  readonly kind = "span";
  publicValue: object | undefined = undefined;

  constructor(
    readonly document: OpenDocument,
    readonly type: ValueType,
    readonly start: number,
    public end: number,
    /** The tape that has this value as `entry`; trusted input does without for as long as it can. */
    public tape: Tape | undefined,
    public entry: number,
  ) {}
}

/** A composite's members as they were before any edit. Duplicates share them, and nothing changes them. */
export interface Originals {
  /** Empty for an array. */
  readonly keys: readonly string[];
  /** A node here is a private copy. Looking at the member gives a duplicate of it. */
  readonly members: readonly (Held | LazySource)[];
  /** Made when a wide object is first looked into. */
  positions: Map<string, number> | undefined;
}

/** A container whose members are not parts of its bytes: it was put together, or is in a format such as BSON. */
export class Composite {
  readonly kind = "composite";
  /** The original members that were looked at, replaced or removed, by key or original index. */
  slots: Map<Key, Slot<Node>> | undefined = undefined;
  edit: Edit<Node> | undefined = undefined;
  attachments: Attachments | undefined = undefined;
  holders: Holders | undefined = undefined;
  extras: Extras | undefined = undefined;
  publicValue: object | undefined = undefined;
  /** If it holds Values by reference: when it was made, since `changes()` counts from then. */
  madeAt: number | undefined = undefined;
  /** How often the source has been asked for a member. */
  lookups = 0;

  constructor(
    readonly type: typeof ARRAY | typeof OBJECT,
    readonly dialect: Dialect | undefined,
    /** A source's members are listed only when all are needed, or many have been looked up. */
    public originals: Originals | undefined,
    readonly source: LazyContainer | undefined,
  ) {}
}

export function extrasOf(owner: Document | Composite): Extras {
  owner.extras ??= new Extras();
  return owner.extras;
}

/** Text becomes a document of its own. */
export function toNode(held: Held, dialect: Dialect | undefined): Node {
  return typeof held === "string" ? new Document(held, generatedSettings(dialect)) : held;
}

export function sourceNode(source: LazySource, dialect: Dialect | undefined): Node {
  return "members" in source
    ? new Composite(source.type, dialect, undefined, source)
    : new Document(source, generatedSettings(dialect));
}

/** What keeps the node's edits. */
export function ownerOf(node: Node): Document | Composite {
  return node.kind === "span" ? node.document : node;
}

/** The node as a Value sees it: a document's root stands for the document. */
export function documentIfRoot(node: Node): Node {
  return node.kind === "span" && node === node.document.root ? node.document : node;
}

export function dialectOf(node: Node): Dialect | undefined {
  const owner = ownerOf(node);
  return owner.kind === "document" ? owner.settings.dialect : owner.dialect;
}

export function editOf(content: Content): Edit<Node> | undefined {
  return content.kind === "span" ? content.document.slots?.at(content.start)?.edit : content.edit;
}

/** Whether the node's document or composite has nothing but its original. It need not be opened to tell. */
export function isUnedited(node: Node): boolean {
  const owner = ownerOf(node);
  return owner.slots === undefined && (owner.kind === "document" || owner.edit === undefined);
}

/** Whether the node is a span of such a document, so that reading may go straight to the bytes. */
export function isPlainSpan(node: Node): node is Span {
  return node.kind === "span" && node.document.slots === undefined;
}

/** The bytes that a span's offsets count in. */
export function inputOf(span: Span): Uint8Array {
  return span.document.tape.bytes;
}
