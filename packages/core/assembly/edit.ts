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
  STATE_KEYS,
  STATE_OTHERS,
  STATE_REQUIRES,
  STATE_VALUE,
  TEXT_BYTES,
  WALKS,
} from "../src/scan/job-format";
import { TOO_DEEP } from "../src/scan/kernel-memory";
import { answerTo, ask, quickAnswer, remembered } from "./answers";
import { BACKSLASH, COLON, OPEN_BRACE, QUOTE, SPACE } from "./bytes";
import { isMasked } from "./host";
import { floor, lastSign, mask, searchSigns, sign } from "./masks";
import {
  byte,
  countMembers,
  decode,
  dropTexts,
  ENTRY_BYTES,
  endOf,
  escapeEnd,
  hasTapeRoom,
  keepText,
  keyOf,
  mayBeAmong,
  nextEscape,
  origin,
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

const NAMED_MASKS = MASKS_EMAILS | MASKS_IPS;
/** The flags that leave most scalars alone. */
const QUIET = WALKS | REACHES | NAMED_MASKS | KEEPS_INDEXES;
const BOM_START: u32 = 0xef;
/** JSON in a string that nests deeper is deferred. */
const INNER_DEPTH = 64;
/** The walk recurses, and must not overflow the stack. */
const MOST_DEPTH = 512;
const SCRATCH = memory.data(4);

/** Whether the result loses its line breaks, so that new members need not copy an indent. */
let isFlattened = false;
let encodings = 0;
let depth = 0;

// @inline
function mayHoldJson(first: u32): bool {
  return isOpener(first) || first === BACKSLASH || first <= SPACE || first === BOM_START;
}

/** By the first and the second byte of a value: where both have a bit, it may have members, or hold JSON. */
const BY_FIRST = memory.data(256);
const BY_SECOND = memory.data(256);
for (let code: u32 = 0; code < 256; code++) {
  store<u8>(BY_FIRST + code, isOpener(code) || code === COLON || code <= SPACE ? 1 : code === QUOTE ? 2 : 0);
  store<u8>(BY_SECOND + code, mayHoldJson(code) ? 3 : 1);
}

/** Moves the splices from `firstSplice` on, from a text at `text` to the string content that it was made from. */
function moveOut(firstSplice: usize, text: usize, from: usize, to: usize): void {
  let at = from;
  let inText = text;
  let backslash = nextEscape(at, to);
  for (let own = spliceTop - SPLICE_BYTES; own >= firstSplice; own -= SPLICE_BYTES) {
    for (let end = own + SPLICE_FROM; end < own + SPLICE_TEXT; end += 4) {
      while (load<u32>(end) > inText + backslash - at) {
        inText += backslash - at + decode(backslash, SCRATCH);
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
  else if (flags & NAMED_MASKS) mask(from, to, flags);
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
    const outerFloor = floor;
    const outerSign = sign;
    searchSigns(text, end);
    encodings++;
    editValue(root, first, remembered(state, INSIDE, STATE_INSIDE));
    encodings--;
    searchSigns(outerFloor, outerSign);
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
      (flags & NAMED_MASKS && lastSign(end, flags) > start) ||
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

/**
 * Goes back from a member over the scalars that stay as they are, and gives the first other one. Without this loop,
 * which makes no call, redacting webhooks takes about a fifth longer.
 */
// @inline
function skipQuiet(from: usize, stop: usize, state: usize, others: usize, keys: u32): usize {
  const flags = load<u32>(others, STATE_FLAGS);
  const lastQuiet = flags & NAMED_MASKS ? lastSign(endOf(from), flags) : 0;
  const base = origin();
  let member = from;
  for (; member > stop; member -= ENTRY_BYTES) {
    const key = keyOf(member);
    const start = base + load<u32>(member);
    if (key < 0 || start <= lastQuiet) break;
    let value = start + key + usize(key !== 0);
    value += usize(byte(value) === SPACE);
    if (load<u8>(byte(value), BY_FIRST) & load<u8>(byte(value + 1), BY_SECOND)) break;
    if (mayBeAmong(keys, start, key) && quickAnswer(state, start, key) !== others) break;
  }
  return member;
}

function editMembers(container: usize, start: usize, state: usize): void {
  const stop = previous(container);
  const last = container - ENTRY_BYTES;
  const keys: u32 = byte(start) === OPEN_BRACE ? load<u32>(state, STATE_KEYS) : 0;
  const required = load<u32>(state, STATE_REQUIRES);
  const indexes: u32 = byte(start) === OPEN_BRACE ? 0 : load<u32>(state, STATE_INDEXES);
  const others = last > stop ? remembered(state, OTHERS, STATE_OTHERS) : 0;
  const lastEnd = last > stop ? endOf(last) : endOf(container) - 1;
  // New members go last, so their splice comes first, before it is known whether there are any.
  const addition = spliceTop;
  if (required) splice(lastEnd, lastEnd, 0, 0);
  const othersFlags: u32 = others ? load<u32>(others, STATE_FLAGS) : 0;
  const isQuiet = othersFlags !== 0 && !(othersFlags & ~QUIET) && !indexes;
  let index: u32 = indexes ? countMembers(container) : 0;
  let claimed: u32 = 0;
  // The members that are being removed: from the start of the first, to the end of the last.
  let cutFrom: usize = 0;
  let cutTo: usize = 0;
  let kept: usize = 0;

  if (++depth > MOST_DEPTH) giveUp();
  for (let member = depth > MOST_DEPTH ? stop : last; member > stop; member = previous(member)) {
    if (isQuiet && !cutTo) {
      const loud = skipQuiet(member, stop, state, others, keys);
      if (loud !== member) kept = loud + ENTRY_BYTES;
      member = loud;
      if (member === stop) break;
    }
    const key = keyOf(member);
    let next = others;
    if (key < 0) next = answerTo(state, startOf(member), -key);
    else if (mayBeAmong(keys, startOf(member), key)) {
      next = quickAnswer(state, startOf(member), key);
      if (!next) next = answerTo(state, startOf(member), key);
    } else if (--index < indexes) next = ask(state, INDEX, index);
    const flags = load<u32>(next, STATE_FLAGS);
    if (!flags && !cutTo) {
      kept = member;
      continue;
    }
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
    if ((flags & ~IS_WATCHED) === REPLACES)
      replace(valueStart(member), endOf(member), load<u32>(next, STATE_VALUE));
    else if (flags & (REMOVES | REPLACES | DEFERS | GIVES_UP)) editValue(member, valueStart(member), next);
    else if (flags & WALKS) {
      const value = valueStart(member);
      if (isOpener(byte(value))) editMembers(member, value, next);
      else editScalar(member, value, next, flags);
    }
    if (flags & IS_WATCHED && key && load<u32>(next, STATE_KEY))
      replace(startOf(member), startOf(member) + abs(key), load<u32>(next, STATE_KEY));
  }
  depth--;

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
  encodings = depth = 0;
  searchSigns(startOf(record), endOf(record));
  editValue(record, startOf(record), state);
}
