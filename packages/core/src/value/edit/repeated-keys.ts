// Reads see only the last copy of a repeated key. An edit of it, or anywhere inside it, drops the earlier copies,
// since they may hold the value that it is meant to get rid of.
import { Tape } from "../../scan/tape.js";
import { OPEN_BRACE } from "../../text/ascii.js";
import { type Content, extrasOf, type Span } from "../model/node.js";
import { hold, slotFor } from "../model/slots.js";
import { spanAt } from "../model/spans.js";
import { restorer, type Undo } from "./undo.js";

/** Moves the last copy of a key to the first one's place, so that the keys keep their order. */
export function keepOneCopy(
  near: Span,
  tape: Tape,
  earlier: readonly number[],
  last: number,
  undo: Undo,
): void {
  const kept = spanAt(near, tape, last);
  if (slotFor(kept).held === null) return;
  const extras = extrasOf(near.document);
  undo?.push(() => {
    extras.checkedPath = undefined;
  });
  for (const entry of [...earlier, last]) {
    const slot = slotFor(spanAt(near, tape, entry));
    undo?.push(restorer(slot, "held"));
    slot.held = entry === earlier[0] ? hold(near, kept) : null;
    slot.memberStart = tape.memberStart(entry);
  }
  extras.firstCopies ??= new Map();
  extras.firstCopies.set(kept.start, tape.valueStart(earlier[0]));
}

/** Does that for each repeated key on the way from the document's root to `content`. */
export function dropEarlierCopies(content: Content, undo: Undo): void {
  if (content.kind !== "span" || content.document.settings.trusted) return;
  const { document, start } = content;
  const whole = document.tape;
  if (start === whole.from) return;
  const extras = extrasOf(document);
  extras.checkedPath ??= [whole.root];
  const way = extras.checkedPath;
  let entry = way[way.length - 1];
  while (start < whole.memberStart(entry) || start >= whole.end(entry)) entry = way[--way.length - 1];

  for (let tape = whole, from = whole.valueStart(entry); from < start; from = tape.valueStart(entry)) {
    if (!tape.listsMembers(entry)) {
      tape =
        content.tape?.from === from ? content.tape : new Tape(whole.bytes, from, tape.end(entry)).require();
      entry = tape.root;
    }
    const member = tape.entryAround(entry, start);
    const earlier = tape.bytes[from] === OPEN_BRACE ? tape.earlierCopies(entry, member) : undefined;
    if (earlier !== undefined) keepOneCopy(content, tape, earlier, member, undo);
    entry = member;
    if (tape === whole) way.push(entry);
  }
}
