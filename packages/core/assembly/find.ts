// Runs `where` and `select`. Both first find all their paths in one pass over each container.
import {
  ABOVE,
  ANY_ORDER,
  BELOW,
  BRANCH_COUNT,
  BRANCH_ENTRY,
  BRANCH_FOUND_IN,
  BRANCH_KEYS,
  BRANCH_STEPS,
  CLOSES,
  EQUAL,
  OPENS,
  PART_BRANCH,
  PART_BYTES,
  PART_KEY,
  PROGRAM_BODY,
  PROGRAM_ROOT,
  STEP_BRANCH,
  STEP_BYTES,
  STEP_INDEX,
  STEP_KEY,
  STEP_LENGTH,
  TEST_BRANCH,
  TEST_IF_FALSE,
  TEST_IF_MISSING,
  TEST_IF_TRUE,
  TEST_KIND,
  TEST_NUMBER,
  TEST_ORDERS,
  TEST_TEXT,
  TEXT_BYTES,
  UNDECIDED,
} from "../src/scan/job-format";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  DOT,
  LETTER_F,
  LETTER_T,
  MINUS,
  OPEN_BRACE,
  QUOTE,
  ZERO,
} from "./bytes";
import {
  byte,
  commonLength,
  copy,
  countMembers,
  ENTRY_BYTES,
  endOf,
  keepText,
  keyOf,
  mayBeAmong,
  nextEscape,
  origin,
  previous,
  startOf,
  textEnd,
  textTop,
  valueStart,
  withoutEscapes,
} from "./record";
import { isDigit } from "./tokens";

/** A double holds this many digits exactly. */
const EXACT_DIGITS: usize = 15;

let recordNumber: u64 = 0;
let hasDoubt = false;
/** In `where`, a path goes through an array in more ways than by its index. */
let entersArrays = false;

// @inline
function entryAt(branch: usize): usize {
  return load<u64>(branch, BRANCH_FOUND_IN) === recordNumber ? load<u32>(branch, BRANCH_ENTRY) : 0;
}

// @inline
function note(branch: usize, entry: usize): void {
  store<u64>(branch, recordNumber, BRANCH_FOUND_IN);
  store<u32>(branch, entry, BRANCH_ENTRY);
}

/** Members come last first, so the copy of a repeated key that counts is found first. */
function findIn(branch: usize, container: usize): void {
  const steps = branch + BRANCH_STEPS;
  let left = load<u32>(branch, BRANCH_COUNT);
  const stepsEnd = steps + left * STEP_BYTES;
  const stop = previous(container);
  const last = container - ENTRY_BYTES;
  // A path goes no further in an empty array, and is not missing there either.
  if (last === stop && byte(endOf(container) - 1) === CLOSE_BRACKET && !entersArrays) hasDoubt = true;
  if (last === stop || !left) return;
  if (!keyOf(last)) {
    if (entersArrays) findInArray(steps, stepsEnd, container);
    else hasDoubt = true;
    return;
  }
  const keys = load<u32>(branch, BRANCH_KEYS);
  const base = origin();
  for (let member = last; member > stop; member = previous(member)) {
    const key = keyOf(member);
    let from = base + load<u32>(member);
    let length: usize = key - 2;
    if (key < 0) {
      const end = withoutEscapes(from + 1, from - key - 1);
      from = textTop - 1;
      length = end - textTop;
      if (end) keepText(end);
      else hasDoubt = true;
    } else if (!mayBeAmong(keys, from, key)) continue;
    for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
      if (load<u32>(step, STEP_LENGTH) !== length) continue;
      const next = load<u32>(step, STEP_BRANCH);
      if (commonLength(from + 1, load<u32>(step, STEP_KEY) + TEXT_BYTES, length) < length || entryAt(next))
        continue;
      note(next, member);
      if (load<u32>(next, BRANCH_COUNT)) findIn(next, member);
      if (!--left) return;
    }
  }
}

function findInArray(steps: usize, stepsEnd: usize, array: usize): void {
  for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
    const element = elementOf(array, load<u32>(step, STEP_INDEX));
    if (!element) continue;
    note(load<u32>(step, STEP_BRANCH), element);
    findIn(load<u32>(step, STEP_BRANCH), element);
  }
}

function elementOf(array: usize, index: u32): usize {
  let count = countMembers(array);
  if (index >= count) return 0;
  let element = array - ENTRY_BYTES;
  while (--count > index) element = previous(element);
  return element;
}

// @inline
function find(program: usize, record: usize, inArrays: bool): void {
  recordNumber++;
  hasDoubt = false;
  entersArrays = inArrays;
  const root = load<u32>(program, PROGRAM_ROOT);
  note(root, record);
  findIn(root, record);
}

/** The first byte of a value, with one for all numbers and one for both booleans. */
// @inline
function kindOf(first: u32): u32 {
  return first === MINUS || isDigit(first) ? ZERO : first === LETTER_T ? LETTER_F : first;
}

function numberOrder(from: usize, to: usize, operand: f64): u32 {
  let digits: i64 = 0;
  let scale: i64 = 0;
  if (to - from > EXACT_DIGITS) hasDoubt = true;
  for (let at = from + usize(byte(from) === MINUS); at < to; at++) {
    if (isDigit(byte(at))) {
      digits = digits * 10 + (byte(at) - ZERO);
      scale *= 10;
    } else if (byte(at) === DOT) scale = 1;
    else hasDoubt = true;
  }
  // Both are exact doubles, so one division rounds correctly.
  const magnitude = scale ? <f64>digits / <f64>scale : <f64>digits;
  const own = byte(from) === MINUS ? -magnitude : magnitude;
  return own < operand ? BELOW : own > operand ? ABOVE : EQUAL;
}

/** UTF-8 sorts by code point, and `false` before `true`. */
// @inline
function textOrder(from: usize, to: usize, text: usize): u32 {
  const length: usize = load<u32>(text);
  const shorter = min(length, to - from);
  const same = commonLength(from, text + TEXT_BYTES, shorter);
  const difference = <i32>(
    (same < shorter ? byte(from + same) - byte(text + TEXT_BYTES + same) : to - from - length)
  );
  return difference < 0 ? BELOW : difference ? ABOVE : EQUAL;
}

// @inline
function passes(test: usize, entry: usize): bool {
  let from = valueStart(entry);
  let to = endOf(entry);
  const kind = kindOf(byte(from));
  const orders = load<u32>(test, TEST_ORDERS);
  if (kind !== load<u32>(test, TEST_KIND)) return false;
  if (orders === ANY_ORDER) return true;
  if (kind === ZERO) return (orders & numberOrder(from, to, load<f64>(test, TEST_NUMBER))) !== 0;
  if (kind === QUOTE && nextEscape(++from, --to) < to) {
    to = withoutEscapes(from, to);
    from = textTop;
    if (!to) hasDoubt = true;
  }
  return to !== 0 && (orders & textOrder(from, to, load<u32>(test, TEST_TEXT))) !== 0;
}

export function verdictOn(record: usize, where: usize): usize {
  find(where, record, false);
  let test: usize = load<u32>(where, PROGRAM_BODY);
  while (test > <usize>UNDECIDED) {
    const entry = entryAt(load<u32>(test, TEST_BRANCH));
    if (!entry) {
      test = load<u32>(test, TEST_IF_MISSING);
      continue;
    }
    let holds = !load<u32>(test, TEST_KIND) || passes(test, entry);
    if (previous(entry) + ENTRY_BYTES < entry && !keyOf(entry - ENTRY_BYTES)) {
      for (
        let element = entry - ENTRY_BYTES;
        element > previous(entry) && !holds;
        element = previous(element)
      )
        holds = passes(test, element);
    }
    test = holds ? load<u32>(test, TEST_IF_TRUE) : load<u32>(test, TEST_IF_FALSE);
  }
  return hasDoubt ? UNDECIDED : test;
}

/** Writes the selected parts of a record, and gives where they end: 0 if it cannot, or not before `limit`. */
export function writeSelected(record: usize, select: usize, from: usize, limit: usize): usize {
  find(select, record, true);
  if (hasDoubt) return 0;
  let out = from;
  let depth = 0;
  let isFirst = true;
  for (let part = select + PROGRAM_BODY; isFirst || depth; part += PART_BYTES) {
    const branch: usize = load<u32>(part, PART_BRANCH);
    if (branch === CLOSES) {
      store<u8>(out++, CLOSE_BRACE);
      depth--;
      isFirst = false;
      continue;
    }
    const entry = branch === OPENS ? record : entryAt(branch);
    if (!entry) continue;
    const key = load<u32>(part, PART_KEY);
    if (out + load<u32>(key) + endOf(entry) - startOf(entry) > limit) return 0;
    if (!isFirst) store<u8>(out++, COMMA);
    out = copy(key + TEXT_BYTES, textEnd(key), out);
    isFirst = branch === OPENS;
    if (isFirst) {
      store<u8>(out++, OPEN_BRACE);
      depth++;
    } else out = copy(valueStart(entry), endOf(entry), out);
  }
  return out;
}
