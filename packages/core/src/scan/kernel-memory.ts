// The kernels' memory maps and their results. Their AssemblyScript source imports this file too.
import { ENTRY_WORDS, WINDOW_BYTES } from "./tape-format.js";

/** Tapes of small inputs stay in shared memory until they add up to this. */
export const RECENT_WORDS = 32768;
/** The same for the tapes of batches. */
export const BATCH_WORDS = 65536;
/** A job takes a single record up to this long. It runs on from the window into the memory for texts. */
export const LONGEST_RECORD = 1048576;
export const KERNEL_DEPTH = 4000;
/** The most that one window can add: a value every two bytes, and all that was open closing. */
export const WINDOW_WORDS = (WINDOW_BYTES / 2 + KERNEL_DEPTH + 1) * ENTRY_WORDS;
/** `\uXXXX`. A fault this near a window's end may be a token that the window cut in two. */
export const LONGEST_ESCAPE = 6;

// Byte addresses, above the compiler's own data.
// Memory never grows, so views of it stay valid and little is held for good.
export const RESULT_AT = 4096;
export const HINT_AT = 4160;
export const HINT_BYTES = 16;
export const STACK_AT = 16384;
/** A bit for each byte of the window and, in the batch kernel, of the texts after it. */
export const STOPS_AT = 81920;
export const INPUT_AT = 524288;
export const RECENT_AT = 655360;
export const LARGE_AT = 1441792;
export const MEMORY_BYTES = 5636096;
// The batch kernel has a memory of its own, which is the same up to the end of the window.
// Each part ends where the next begins. A page that is never touched takes no memory.
/** Text that a job makes and scans: a string without its escapes, or an edited record. */
export const TEXTS_AT = 590080;
export const ROWS_AT = 3670016;
export const BATCHES_AT = 3735552;
export const TEXT_TAPES_AT = 4653056;
export const SPLICES_AT = 13565952;
export const NOTES_AT = 14614528;
export const KEYS_AT = 15138816;
export const PROGRAMS_AT = 15400960;
export const OUTPUT_AT = 15663104;
export const BATCH_MEMORY_BYTES = 17760256;

// Words at RESULT_AT, which say where a scan of a window stopped.
export const RESUME_WORD = 0;
export const TAPE_WORD = 1;
export const QUOTE_WORD = 2;
// After a batch: the line feeds in it, where its last line starts, and how many characters that has.
export const LINES_WORD = 3;
export const LAST_LINE_WORD = 4;
export const CHARACTERS_WORD = 5;
/** Whether only the window's end stopped the batch. */
export const IS_CUT_WORD = 6;
// After a job: the records that it wrote, in whole or in part, and how many words its notes have.
export const WRITTEN_WORD = 7;
export const NOTES_WORD = 8;

// A batch has a row of words at ROWS_AT for each record.
export const ROW_START = 0;
export const ROW_END = 1;
/** The length in words of the batch's tape, up to and with this record. */
export const ROW_TAPE_END = 2;
/** The line feeds before the record. */
export const ROW_LINES = 3;
export const ROW_KEY_START = 4;
export const ROW_KEY_END = 5;
/** Whether there is spacing between its tokens. */
export const ROW_IS_SPACED = 6;
export const ROW_WORDS = 7;
export const MOST_ROWS = 2048;

// What lies between the records of a batch.
/** Line breaks; or after a container, nothing. */
export const DOCUMENTS = 0;
/** The same, and the record separators of RFC 7464. */
export const SEQUENCE = 1;
/** Commas. */
export const ELEMENTS = 2;
/** Commas, and each has a key. */
export const MEMBERS = 3;

// What the kernel's `scan` returns.
export const COMPLETE = 0;
export const INVALID = 1;
/** The window ended within a member, which must be scanned again from its start. */
export const CUT_IN_MEMBER = 2;
/** The same, within the member's string value. */
export const CUT_IN_STRING = 3;
/** The window ended where the kernel cannot resume. */
export const CUT_ELSEWHERE = 4;
export const TOO_DEEP = 5;
