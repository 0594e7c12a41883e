// Runs a job on the rows of a batch, or on one record: `where`, the edits and `select`, from bytes to bytes.
// What it cannot do, it leaves to the caller in notes.
import {
  AS_COUNT,
  AS_NOTES,
  AS_VALUE,
  DROPPED,
  LEFT_TO_CALLER,
  MATCHED,
  NOTE_WORDS,
  REFUSED,
  UNDECIDED,
  UNFINISHED,
} from "../src/scan/job-format";
import {
  BATCH_MEMORY_BYTES,
  INPUT_AT,
  KERNEL_DEPTH,
  KEYS_AT,
  MOST_ROWS,
  NOTES_AT,
  NOTES_WORD,
  OUTPUT_AT,
  RESULT_AT,
  ROW_IS_SPACED,
  ROW_TAPE_END,
  ROW_WORDS,
  ROWS_AT,
  SPLICES_AT,
  WRITTEN_WORD,
} from "../src/scan/kernel-memory";
import { WORD_BYTES } from "../src/scan/tape-format";
import { BACKSLASH, LINE_FEED, QUOTE, SPACE } from "./bytes";
import { editRecord } from "./edit";
import { verdictOn, writeSelected } from "./find";
import {
  byte,
  copy,
  ENTRY_BYTES,
  endOf,
  hasRoom,
  hasTapeRoom,
  keepText,
  scanText,
  startOf,
  startRecord,
  textTop,
} from "./record";
import {
  DEFERRED,
  hasGivenUp,
  rewind,
  SPLICE_BYTES,
  SPLICE_FROM,
  SPLICE_LENGTH,
  SPLICE_TEXT,
  SPLICE_TO,
  spliceTop,
} from "./splices";
import { before, LINE_FEEDS, lanesOf, RETURNS, VECTOR_BYTES } from "./vectors";

const NOTE_BYTES: usize = NOTE_WORDS * WORD_BYTES;
/** Leaves room for what a copy overshoots, and for closing braces. */
const OUTPUT_LIMIT: usize = BATCH_MEMORY_BYTES - 1024;
/** Leaves room for one note for each row. */
const NOTES_LIMIT: usize = KEYS_AT - (MOST_ROWS + 1) * NOTE_BYTES;

let where: usize = 0;
let edits: usize = 0;
let select: usize = 0;
let format = AS_VALUE;
let out: usize = 0;
let noteTop: usize = 0;
let written: u32 = 0;

function note(row: u32, kind: usize, from: usize, to: usize): void {
  store<u32>(noteTop, row);
  store<u32>(noteTop, kind, WORD_BYTES);
  store<u32>(noteTop, from - OUTPUT_AT, 2 * WORD_BYTES);
  store<u32>(noteTop, to - OUTPUT_AT, 3 * WORD_BYTES);
  noteTop += NOTE_BYTES;
}

/** Copies a record with its splices, and gives where it ends. */
// @inline
function writeSpliced(row: u32, from: usize, to: usize, target: usize): usize {
  let at = from;
  let end = target;
  for (let splice = spliceTop - SPLICE_BYTES; splice >= <usize>SPLICES_AT; splice -= SPLICE_BYTES) {
    const start = load<u32>(splice, SPLICE_FROM);
    const text = load<u32>(splice, SPLICE_TEXT);
    const length = load<u32>(splice, SPLICE_LENGTH);
    const next = load<u32>(splice, SPLICE_TO);
    if (length === DEFERRED) note(row, text, end + start - at, end + next - at);
    else if (length || next > start) {
      end = copy(text, text + length, copy(at, start, end));
      at = next;
    }
  }
  return copy(at, to, end);
}

/** Takes the spacing out of a record that has line breaks, and gives where it ends. */
function flatten(from: usize, to: usize): usize {
  let breaks: u32 = 0;
  for (let at = from; at < to && !breaks; at += VECTOR_BYTES)
    breaks = before(to, at, lanesOf(LINE_FEEDS, v128.load(at)) | lanesOf(RETURNS, v128.load(at)));
  if (!breaks) return to;
  let end = from;
  let isInString = false;
  for (let at = from; at < to; at++) {
    const character = byte(at);
    if (character > SPACE || isInString) store<u8>(end++, character);
    if (character === QUOTE) isInString = !isInString;
    else if (character === BACKSLASH) store<u8>(end++, byte(++at));
  }
  return end;
}

/** Writes the result for a record that matches, and says whether it could. */
// @inline
function write(row: u32, record: usize, from: usize, to: usize, isSpaced: bool): bool {
  rewind(SPLICES_AT);
  if (edits) editRecord(record, edits, format !== AS_VALUE);
  let size = to - from;
  let deferred: usize = 0;
  for (let splice: usize = SPLICES_AT; splice < spliceTop; splice += SPLICE_BYTES) {
    if (load<u32>(splice, SPLICE_LENGTH) === DEFERRED) deferred++;
    else size += load<u32>(splice, SPLICE_LENGTH);
  }
  if (hasGivenUp || out + size > OUTPUT_LIMIT) return false;

  let end: usize = 0;
  if (deferred || select === LEFT_TO_CALLER) {
    if (noteTop + deferred * NOTE_BYTES > NOTES_LIMIT) return false;
    const own = noteTop;
    note(row, UNFINISHED, out, out);
    out = writeSpliced(row, from, to, out);
    store<u32>(own, out - OUTPUT_AT, 3 * WORD_BYTES);
    return true;
  }
  if (format === AS_COUNT) return true;
  if (!select) end = writeSpliced(row, from, to, out);
  else if (spliceTop === SPLICES_AT) end = writeSelected(record, select, out, OUTPUT_LIMIT);
  else if (hasRoom(size) && hasTapeRoom(size)) {
    const text = textTop;
    const textEnd = writeSpliced(row, from, to, text);
    keepText(textEnd);
    const edited = scanText(text, textEnd, KERNEL_DEPTH);
    if (edited) end = writeSelected(edited, select, out, OUTPUT_LIMIT);
  }
  if (!end) return false;
  if (format !== AS_VALUE) {
    if (isSpaced) end = flatten(out, end);
    store<u8>(end++, LINE_FEED);
  }
  out = end;
  return true;
}

function run(row: u32, record: usize, from: usize, to: usize, isSpaced: bool): void {
  const verdict = where > <usize>UNDECIDED ? verdictOn(record, where) : where;
  if (verdict === DROPPED) return;
  if (verdict === MATCHED && format !== AS_NOTES && write(row, record, from, to, isSpaced)) written++;
  else note(row, verdict, out, out);
}

function begin(givenWhere: usize, givenEdits: usize, givenSelect: usize, givenFormat: i32): void {
  where = givenWhere;
  edits = givenEdits;
  select = givenSelect;
  format = givenFormat;
  out = OUTPUT_AT;
  noteTop = NOTES_AT;
  written = 0;
}

function finish(): i32 {
  store<u32>(RESULT_AT + WRITTEN_WORD * WORD_BYTES, written);
  store<u32>(RESULT_AT + NOTES_WORD * WORD_BYTES, (noteTop - NOTES_AT) / WORD_BYTES);
  return <i32>(out - OUTPUT_AT);
}

/**
 * Runs a job on the batch that was scanned last, and gives the length of the output. `where` may be a verdict in
 * place of a program, and the other two may be 0.
 */
export function runRows(
  count: u32,
  origin: usize,
  tape: usize,
  where: usize,
  edits: usize,
  select: usize,
  format: i32,
): i32 {
  begin(where, edits, select, format);
  for (let row: u32 = 0; row < count; row++) {
    const words = ROWS_AT + row * ROW_WORDS * WORD_BYTES;
    const record = tape + load<u32>(words, ROW_TAPE_END * WORD_BYTES) * WORD_BYTES - ENTRY_BYTES;
    startRecord(origin);
    run(row, record, startOf(record), endOf(record), load<u32>(words, ROW_IS_SPACED * WORD_BYTES) !== 0);
  }
  return finish();
}

/** The same for one record at the window's start, which it checks first. */
export function runOne(
  length: usize,
  maxDepth: usize,
  where: usize,
  edits: usize,
  select: usize,
  format: i32,
): i32 {
  startRecord(0);
  keepText(INPUT_AT + length);
  const record = scanText(INPUT_AT, INPUT_AT + length, maxDepth);
  if (!record) return REFUSED;
  begin(where, edits, select, format);
  run(0, record, INPUT_AT, INPUT_AT + length, true);
  return finish();
}
