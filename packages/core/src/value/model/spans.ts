// Finds members in a document's input, as it was given. Edits are not this file's concern.
import { NO_ENTRY, Tape } from "../../scan/tape.js";
import { NOT_FOUND, seekEnd, seekIndex, seekKey, skippedEnough } from "../../scan/unchecked.js";
import { skipSpace } from "../../text/ascii.js";
import { inputOf, Span, UNKNOWN } from "./node.js";
import { NUMBER, OBJECT, typeByFirstByte } from "./types.js";

/** A container whose `tape` lists its members under `entry`. */
export type Indexed = Span & { readonly tape: Tape };

/** The value at an entry of a tape of the parent's document. */
export function spanAt(parent: Span, tape: Tape, entry: number): Span {
  const start = tape.valueStart(entry);
  return new Span(parent.document, typeByFirstByte(tape.bytes[start]), start, tape.end(entry), tape, entry);
}

function trustedSpanAt(parent: Span, start: number): Span | undefined {
  if (start === NOT_FOUND) return undefined;
  // Only a root can be NOT_JSON, so a byte that starts nothing passes for a number.
  const type = typeByFirstByte(inputOf(parent)[start]) || NUMBER;
  return new Span(parent.document, type, start, UNKNOWN, undefined, 0);
}

export function endOf(span: Span): number {
  if (span.end === UNKNOWN) span.end = seekEnd(span.document.tape, span.start);
  return span.end;
}

/** Whether lookups in trusted input have come to use the whole document's tape. */
function prefersTape(whole: Tape): boolean {
  return whole.length !== 0 || skippedEnough(whole);
}

/** Whether the next lookup in this trusted container goes by skipping, and not by a tape. */
export function isSkipped(container: Span): boolean {
  return container.tape === undefined && !prefersTape(container.document.tape);
}

/** Gives a span that was found by skipping its entry in the whole document's tape, unless that was pruned. */
function locate(span: Span, whole: Tape): void {
  let entry = whole.root;
  while (whole.valueStart(entry) < span.start) {
    if (!whole.listsMembers(entry)) return;
    entry = whole.element(entry, whole.memberAround(entry, span.start));
    if (entry === NO_ENTRY) return;
  }
  span.tape = whole;
  span.entry = entry;
  span.end = whole.end(entry);
}

function buildTape(container: Span): void {
  const whole = container.document.tape;
  if (container.tape === undefined) {
    if (container.start === whole.from || prefersTape(whole)) locate(container, whole.require());
    else whole.skipped += endOf(container) - container.start;
  }
  const { tape, start } = container;
  const end = endOf(container);
  if (
    tape !== undefined &&
    (tape.listsMembers(container.entry) || skipSpace(whole.bytes, start + 1, end) === end - 1)
  )
    return;
  container.tape = new Tape(whole.bytes, start, end).require();
  container.entry = container.tape.root;
}

/** Scans the container, if no tape lists its members yet. */
export function indexed(container: Span): Indexed {
  if (!container.tape?.listsMembers(container.entry)) buildTape(container);
  return container as Indexed;
}

export function originalMember(object: Span, key: string, raw: string): Span | undefined {
  if (isSkipped(object)) return trustedSpanAt(object, seekKey(object.document.tape, object.start, key, raw));
  const { tape, entry } = indexed(object);
  const found = tape.find(entry, key, raw);
  return found === NO_ENTRY ? undefined : spanAt(object, tape, found);
}

export function originalElement(array: Span, index: number): Span | undefined {
  if (isSkipped(array)) return trustedSpanAt(array, seekIndex(array.document.tape, array.start, index));
  const { tape, entry } = indexed(array);
  const found = tape.element(entry, index);
  return found === NO_ENTRY ? undefined : spanAt(array, tape, found);
}

/** The member whose bytes include `offset`, with its key or original index. */
export function memberAround(
  container: Span,
  offset: number,
): { span: Span; key: string | number } | undefined {
  const { tape, entry } = indexed(container);
  const position = tape.memberAround(entry, offset);
  const found = tape.element(entry, position);
  if (found === NO_ENTRY) return undefined;
  return {
    span: spanAt(container, tape, found),
    key: container.type === OBJECT ? tape.key(found) : position,
  };
}

/**
 * The same value, for keeping. In a large input each short container has a tape of its own, and to keep a million of
 * those alive costs more than to find them.
 */
export function withoutOwnTape(span: Span): Span {
  const { document, tape } = span;
  return tape === undefined || tape === document.tape
    ? span
    : new Span(document, span.type, span.start, span.end, undefined, 0);
}
