// A hash table of the answers of `nextState`. It is what makes a RegExp cost one call for each distinct key.
import { KEYS_AT, PROGRAMS_AT } from "../src/scan/kernel-memory";
import { nextState } from "./host";
import { commonLength } from "./record";
import { VECTOR_BYTES } from "./vectors";

/** The state that was asked about, shifted to make room for the question's length. */
const ANSWER_TAG = 0;
const ANSWER_NEXT = 4;
const ANSWER_QUESTION: usize = 8;
const ANSWER_BYTES: usize = 64;
const LONGEST_QUESTION = ANSWER_BYTES - ANSWER_QUESTION;
const MOST_PROBES: usize = 4;
const SLOTS: usize = (PROGRAMS_AT - KEYS_AT) / ANSWER_BYTES - MOST_PROBES;
const QUESTION = memory.data(8, 4);

let evictions: usize = 0;

// @inline
function homeOf(tag: u32, from: usize, length: usize): usize {
  const last = from + max<usize>(length, 4) - 4;
  const sample =
    load<u32>(from) ^ rotl<u32>(load<u32>((from + last) >> 1), 11) ^ rotl<u32>(load<u32>(last), 21);
  return KEYS_AT + (((((sample + tag) * 0x9e3779b1) >> 16) * <u32>SLOTS) >> 16) * ANSWER_BYTES;
}

// @inline
function tagOf(state: usize, length: usize): u32 {
  return <u32>((state << 8) | length);
}

/** The answer for a key of up to two vectors, if it is in its first slot; otherwise 0. It makes no call. */
// @inline
export function quickAnswer(state: usize, from: usize, length: usize): usize {
  const tag = tagOf(state, length);
  const answer = homeOf(tag, from, length);
  const low = i8x16.bitmask(i8x16.eq(v128.load(from), v128.load(answer, ANSWER_QUESTION)));
  const high = i8x16.bitmask(
    i8x16.eq(v128.load(from, VECTOR_BYTES), v128.load(answer, ANSWER_QUESTION + VECTOR_BYTES)),
  );
  const isKnown =
    load<u32>(answer, ANSWER_TAG) === tag && <usize>ctz(~(low | (high << VECTOR_BYTES))) >= length;
  return isKnown ? load<u32>(answer, ANSWER_NEXT) : 0;
}

export function answerTo(state: usize, from: usize, length: usize): usize {
  if (length > LONGEST_QUESTION) return nextState(state, from, from + length);
  const tag = tagOf(state, length);
  const home = homeOf(tag, from, length);
  let answer = home;
  for (
    ;
    answer < home + MOST_PROBES * ANSWER_BYTES && load<u32>(answer, ANSWER_TAG);
    answer += ANSWER_BYTES
  ) {
    if (
      load<u32>(answer, ANSWER_TAG) === tag &&
      commonLength(from, answer + ANSWER_QUESTION, length) === length
    )
      return load<u32>(answer, ANSWER_NEXT);
  }
  if (answer === home + MOST_PROBES * ANSWER_BYTES)
    answer = home + (evictions++ % MOST_PROBES) * ANSWER_BYTES;
  const next = nextState(state, from, from + length);
  store<u32>(answer, tag, ANSWER_TAG);
  store<u32>(answer, next, ANSWER_NEXT);
  memory.copy(answer + ANSWER_QUESTION, from, length);
  return next;
}

export function ask(state: usize, question: u32, number: u32): usize {
  store<u32>(QUESTION, question);
  store<u32>(QUESTION, number, 4);
  return answerTo(state, QUESTION, 8);
}

/** Asks once, and keeps the answer in a word of the state. */
// @inline
export function remembered(state: usize, question: u32, word: usize): usize {
  if (!load<u32>(state + word)) store<u32>(state + word, ask(state, question, 0));
  return load<u32>(state + word);
}
