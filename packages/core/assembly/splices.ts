// The changes to one record. The tape is walked backward, so they are stacked last first, and need no sorting.
import { TEXT_BYTES } from "../src/scan/job-format";
import { NOTES_AT, SPLICES_AT } from "../src/scan/kernel-memory";

export const SPLICE_FROM = 0;
export const SPLICE_TO = 4;
/** The new bytes. Where their count is DEFERRED, their address is a state, and the old bytes stay for now. */
export const SPLICE_TEXT = 8;
export const SPLICE_LENGTH = 12;
export const SPLICE_BYTES: usize = 16;
export const DEFERRED: u32 = 0xffffffff;

export let spliceTop: usize = SPLICES_AT;
/** Whether the record, or the string that the walk is in, is beyond the kernel. */
export let hasGivenUp = false;

// @inline
export function giveUp(): void {
  hasGivenUp = true;
}

// @inline
export function rewind(top: usize): void {
  spliceTop = top;
  hasGivenUp = false;
}

// @inline
export function splice(from: usize, to: usize, text: usize, length: u32): void {
  store<u32>(spliceTop, from, SPLICE_FROM);
  store<u32>(spliceTop, to, SPLICE_TO);
  store<u32>(spliceTop, text, SPLICE_TEXT);
  store<u32>(spliceTop, length, SPLICE_LENGTH);
  if (spliceTop + SPLICE_BYTES < <usize>NOTES_AT) spliceTop += SPLICE_BYTES;
  else giveUp();
}

// @inline
export function replace(from: usize, to: usize, text: usize): void {
  splice(from, to, text + TEXT_BYTES, load<u32>(text));
}
