import type { Fault, Place } from "../../scan/diagnose.js";
import type { Tape } from "../../scan/tape.js";
import type { Edit } from "./edit.js";
import type { LazySource } from "./lazy-source.js";
import type { OffsetMap } from "./offset-map.js";
import { type Extension, generatedSettings, type Settings } from "./settings.js";

/** The type of a root whose input has not been looked at. */
export const UNOPENED = -1;
/** The end of a trusted value, until something needs it. */
export const UNKNOWN = -1;

export type Attachments = Map<string | symbol, unknown>;

/** What few documents need. It is kept apart so that the others are cheap to make. */
export class Extras {
  /** Why the input is not JSON, where that is known. */
  fault: Fault | undefined = undefined;
  /** Where the input stands in a stream. */
  origin: Place | undefined = undefined;
  source: LazySource | undefined = undefined;
  rootAttachments: Attachments | undefined = undefined;
  memberAttachments: OffsetMap<{ start: number; attachments: Attachments }> | undefined = undefined;
  /** The input has a `0` in place of each value that it was composed with. */
  hasPlaceholders = false;
}

/** The members that a lazy container has handed out while it still has no text. */
export interface Unexpanded {
  readonly children: Map<string | number, Node>;
  lookups: number;
}

/** One input and all that was done to it. Edits and attachments are filed by the offset of their value. */
export class Document {
  /** `undefined` until the input is first looked at. Duplicates share it. */
  tape: Tape | undefined = undefined;
  edits: OffsetMap<Edit> | undefined = undefined;
  unexpanded: Unexpanded | undefined = undefined;
  extras: Extras | undefined = undefined;
  /** Some part of this document was put into a container, so it may close a cycle. */
  isContained = false;

  constructor(
    /** `undefined` while there is only `text`, or a lazy source. */
    public bytes: Uint8Array | undefined,
    public text: string | undefined,
    readonly settings: Settings,
  ) {}
}

export function extrasOf(document: Document): Extras {
  document.extras ??= new Extras();
  return document.extras;
}

/** Whether reading may go straight to the bytes. */
export function isPristine(document: Document): boolean {
  return document.edits === undefined && document.unexpanded === undefined;
}

/**
 * A value's place in a document. It has no state of its own, so any two for one place act alike, a parent
 * need not know its children, and a child that was replaced or removed simply goes on by itself.
 */
export class Node {
  /** The public Value, kept once that is put into a container, so that it comes back as itself. */
  face: object | undefined = undefined;

  constructor(
    readonly document: Document,
    /** The root stands for the whole input, with any spacing and byte order mark. */
    readonly isRoot: boolean,
    public type: number,
    public start: number,
    public end: number,
    /** The tape that has this value as `entry`; trusted input does without for as long as it can. */
    public tape: Tape | undefined,
    public entry: number,
  ) {}
}

export function rootOf(document: Document): Node {
  return new Node(document, true, UNOPENED, 0, 0, undefined, 0);
}

/** A root for JSON text that was written here. */
export function generated(text: string | undefined, extension: Extension | undefined): Node {
  return rootOf(new Document(undefined, text, generatedSettings(extension)));
}

export function contain(node: Node): Node {
  node.document.isContained = true;
  return node;
}

/** The text of a generated root that is no more than that: nothing has opened it or holds it. */
export function mereText({ type, face, document }: Node): string | undefined {
  const isMere = type === UNOPENED && face === undefined && document.extras === undefined;
  return isMere && document.settings === generatedSettings(undefined) ? document.text : undefined;
}

/** The bytes of an opened node's document. */
export function inputOf(node: Node): Uint8Array {
  return node.document.bytes as Uint8Array;
}
