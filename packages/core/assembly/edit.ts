// Walks a record from state to state, and stacks its splices. JavaScript works the states out as they are needed.
import {
  DEFERS,
  GIVES_UP,
  INDEX,
  INSIDE,
  IS_WATCHED,
  KEEPS_INDEXES,
  MASKS_EMAILS,
  MASKS_IPS,
  MASKS_PATTERNS,
  MISSING,
  OTHERS,
  REACHES,
  REMOVES,
  REPLACES,
  STATE_CLAIMS,
  STATE_FLAGS,
  STATE_INDEXES,
  STATE_INSIDE,
  STATE_KEY,
  STATE_LENGTHS,
  STATE_OTHERS,
  STATE_REQUIRES,
  STATE_VALUE,
  TEXT_BYTES,
  WALKS,
} from "../src/scan/job-format";
import { KEYS_AT, PROGRAMS_AT, TOO_DEEP } from "../src/scan/kernel-memory";
import { BACKSLASH, OPEN_BRACE, QUOTE, SPACE } from "./bytes";
import { isMasked, nextState } from "./host";
import { mask, mayBeMasked } from "./masks";
import {
  byte,
  commonLength,
  countMembers,
  decode,
  dropTexts,
  ENTRY_BYTES,
  endOf,
  escapeEnd,
  hasTapeRoom,
  keepText,
  keyOf,
  nextEscape,
  outcome,
  previous,
  scanText,
  startOf,
  tapeTop,
  textTop,
  valueStart,
  withoutEscapes,
} from "./record";
import {
  DEFERRED,
  giveUp,
  hasGivenUp,
  replace,
  rewind,
  SPLICE_BYTES,
  SPLICE_FROM,
  SPLICE_LENGTH,
  SPLICE_TEXT,
  splice,
  spliceTop,
} from "./splices";
import { isOpener } from "./tokens";

// An answer of `nextState`, in a hash table. It is what makes a RegExp cost one call for each distinct key.
const ANSWER_STATE = 0;
const ANSWER_LENGTH = 4;
const ANSWER_NEXT = 8;
const ANSWER_QUESTION: usize = 12;
const ANSWER_BYTES: usize = 64;
const MOST_PROBES: usize = 4;

const MASKS = MASKS_EMAILS | MASKS_IPS | MASKS_PATTERNS;
const BOM_START: u32 = 0xef;
/** JSON in a string that nests deeper is deferred. */
const INNER_DEPTH = 64;
const QUESTION = memory.data(16, 4);

/** Whether the result loses its line breaks, so that new members need not copy an indent. */
let isFlattened = false;
let encodings = 0;
let evictions: usize = 0;

function lookUp(state: usize, from: usize, length: usize): usize {
  if (length > ANSWER_BYTES - ANSWER_QUESTION) return nextState(state, from, from + length);
  const last = from + max<usize>(length, 4) - 4;
  const sample =
    load<u32>(from) ^ rotl<u32>(load<u32>((from + last) >> 1), 11) ^ rotl<u32>(load<u32>(last), 21);
  const hash = ((sample + <u32>(state * 31 + length)) * 0x9e3779b1) >> 20;
  const home =
    KEYS_AT + min<usize>(hash, (PROGRAMS_AT - KEYS_AT) / ANSWER_BYTES - MOST_PROBES) * ANSWER_BYTES;
  let answer = home;
  for (; ; answer += ANSWER_BYTES) {
    const known = load<u32>(answer, ANSWER_STATE);
    if (
      known === state &&
      load<u32>(answer, ANSWER_LENGTH) === length &&
      commonLength(from, answer + ANSWER_QUESTION, length) === length
    )
      return load<u32>(answer, ANSWER_NEXT);
    if (!known) break;
    if (answer === home + (MOST_PROBES - 1) * ANSWER_BYTES) {
      answer = home + (evictions++ % MOST_PROBES) * ANSWER_BYTES;
      break;
    }
  }
  const next = nextState(state, from, from + length);
  store<u32>(answer, state, ANSWER_STATE);
  store<u32>(answer, length, ANSWER_LENGTH);
  store<u32>(answer, next, ANSWER_NEXT);
  memory.copy(answer + ANSWER_QUESTION, from, length);
  return next;
}

function ask(state: usize, question: u32, number: u32): usize {
  store<u32>(QUESTION, question);
  store<u32>(QUESTION, number, 4);
  return lookUp(state, QUESTION, 8);
}

/** Asks once, and keeps the answer in the state. */
// @inline
function remembered(state: usize, question: u32, word: usize): usize {
  if (!load<u32>(state + word)) store<u32>(state + word, ask(state, question, 0));
  return load<u32>(state + word);
}

// @inline
function mayHoldJson(first: u32): bool {
  return isOpener(first) || first === BACKSLASH || first <= SPACE || first === BOM_START;
}

/** Moves the splices from `firstSplice` on, from a text at `text` to the string content that it was made from. */
function moveOut(firstSplice: usize, text: usize, from: usize, to: usize): void {
  let at = from;
  let inText = text;
  let backslash = nextEscape(at, to);
  for (let own = spliceTop - SPLICE_BYTES; own >= firstSplice; own -= SPLICE_BYTES) {
    for (let end = own + SPLICE_FROM; end < own + SPLICE_TEXT; end += 4) {
      while (load<u32>(end) > inText + backslash - at) {
        inText += backslash - at + decode(backslash, QUESTION);
        at = escapeEnd;
        backslash = nextEscape(at, to);
      }
      store<u32>(end, at + load<u32>(end) - inText);
    }
  }
}

// @inline
function maskText(from: usize, to: usize, flags: u32): void {
  if (flags & MASKS_PATTERNS && isMasked(from, to)) giveUp();
  else if (flags & (MASKS_EMAILS | MASKS_IPS)) mask(from, to, flags);
}

/** Edits a copy of a string's content without its escapes. */
function editCopy(from: usize, to: usize, state: usize, flags: u32): void {
  const text = textTop;
  const tapes = tapeTop;
  const firstSplice = spliceTop;
  const end = withoutEscapes(from, to);
  if (!end || !hasTapeRoom(end - text) || byte(text) === BOM_START) {
    giveUp();
    return;
  }
  store<u8>(end, 0);
  keepText(end);
  let first = text;
  while (first < end && byte(first) <= SPACE) first++;
  const isOpened = isOpener(byte(first)) || byte(first) === QUOTE;
  const root = isOpened ? scanText(text, end, INNER_DEPTH) : 0;
  if (root) {
    encodings++;
    editValue(root, first, remembered(state, INSIDE, STATE_INSIDE));
    encodings--;
  } else if (isOpened && outcome === TOO_DEEP) giveUp();
  else maskText(text, end, flags);
  if (!hasGivenUp) moveOut(firstSplice, text, from, to);
  dropTexts(text, tapes);
}

function defer(start: usize, end: usize, state: usize): void {
  // Only a value of the record itself can be cut out of the output.
  if (encodings) giveUp();
  else splice(start, end, state, DEFERRED);
}

function editString(start: usize, end: usize, state: usize, flags: u32): void {
  if (hasGivenUp) return;
  const firstSplice = spliceTop;
  if (mayHoldJson(byte(start + 1)) || nextEscape(start + 1, end - 1) < end - 1)
    editCopy(start + 1, end - 1, state, flags);
  else maskText(start + 1, end - 1, flags);
  if (!hasGivenUp) return;
  rewind(firstSplice);
  defer(start, end, state);
}

// @inline
function editScalar(entry: usize, start: usize, state: usize, flags: u32): void {
  const first = byte(start);
  if (flags & IS_WATCHED && load<u32>(state, STATE_REQUIRES)) giveUp();
  else if (first === QUOTE && flags & REACHES) {
    const end = endOf(entry);
    if (
      mayHoldJson(byte(start + 1)) ||
      (flags & MASKS && mayBeMasked(start + 1, end - 1, flags)) ||
      flags & MASKS_PATTERNS
    )
      editString(start, end, state, flags);
  }
}

function editValue(entry: usize, start: usize, state: usize): void {
  const flags = load<u32>(state, STATE_FLAGS);
  const firstSplice = spliceTop;
  if (flags & WALKS && isOpener(byte(start))) editMembers(entry, start, state);
  else if (flags & WALKS) editScalar(entry, start, state, flags);
  // What is about to go is walked for `set` alone, which may fail there, or call a function.
  if (flags & GIVES_UP || (flags & (REMOVES | REPLACES) && spliceTop !== firstSplice)) giveUp();
  else if (flags & REPLACES) replace(start, endOf(entry), load<u32>(state, STATE_VALUE));
  else if (flags & DEFERS) defer(start, endOf(entry), state);
}

function editMembers(container: usize, start: usize, state: usize): void {
  const stop = previous(container);
  const last = container - ENTRY_BYTES;
  const lengths = load<u32>(state, STATE_LENGTHS);
  const required = load<u32>(state, STATE_REQUIRES);
  const indexes: u32 = byte(start) === OPEN_BRACE ? 0 : load<u32>(state, STATE_INDEXES);
  const others = last > stop ? remembered(state, OTHERS, STATE_OTHERS) : 0;
  const lastEnd = last > stop ? endOf(last) : endOf(container) - 1;
  // New members go last, so their splice comes first, before it is known whether there are any.
  const addition = spliceTop;
  if (required) splice(lastEnd, lastEnd, 0, 0);
  let index: u32 = indexes ? countMembers(container) : 0;
  let claimed: u32 = 0;
  // The members that are being removed: from the start of the first, to the end of the last.
  let cutFrom: usize = 0;
  let cutTo: usize = 0;
  let kept: usize = 0;

  for (let member = last; member > stop; member = previous(member)) {
    const key = keyOf(member);
    let next = others;
    if (key < 0 || (key && (lengths >> key) & 1)) next = lookUp(state, startOf(member), abs(key));
    else if (--index < indexes) next = ask(state, INDEX, index);
    const flags = load<u32>(next, STATE_FLAGS);
    if (flags & IS_WATCHED) {
      const claims = load<u32>(next, STATE_CLAIMS);
      if (claimed & claims) giveUp();
      claimed |= claims;
    }
    if (flags & REMOVES) {
      if (!key && load<u32>(state, STATE_FLAGS) & KEEPS_INDEXES) giveUp();
      cutFrom = startOf(member);
      if (!cutTo) cutTo = endOf(member);
    } else {
      // A member that stays keeps the comma and spacing before it.
      if (cutTo) splice(endOf(member), cutTo, 0, 0);
      cutTo = 0;
      kept = member;
    }
    if (flags & (REMOVES | REPLACES | DEFERS | GIVES_UP)) editValue(member, valueStart(member), next);
    else if (flags & WALKS) {
      const value = valueStart(member);
      if (isOpener(byte(value))) editMembers(member, value, next);
      else editScalar(member, value, next, flags);
    }
    if (flags & IS_WATCHED && key && load<u32>(next, STATE_KEY))
      replace(startOf(member), startOf(member) + abs(key), load<u32>(next, STATE_KEY));
  }

  const missing = required & ~claimed;
  if (cutTo) splice(kept || missing ? cutFrom : start + 1, kept ? startOf(kept) : cutTo, 0, 0);
  if (!missing || hasGivenUp) return;
  const canAdd = byte(start) === OPEN_BRACE && (isFlattened || byte(start + 1) > SPACE);
  const text = canAdd ? load<u32>(ask(state, MISSING, missing), STATE_VALUE) : 0;
  if (!text) giveUp();
  const comma = u32(!kept);
  store<u32>(addition, text + TEXT_BYTES + comma, SPLICE_TEXT);
  store<u32>(addition, load<u32>(text) - comma, SPLICE_LENGTH);
}

// @inline
export function editRecord(record: usize, state: usize, flattens: bool): void {
  isFlattened = flattens;
  encodings = 0;
  editValue(record, startOf(record), state);
}
