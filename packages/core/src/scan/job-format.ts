// What JavaScript and the kernel tell each other about a job. The AssemblyScript source imports this file too.
// A structure is a run of 32-bit words, and these are their byte offsets.

/** Bytes: their count, and then they follow. */
export const TEXT_BYTES = 4;
/** A key's bit in a word is its length with quotes, plus this many times the byte after its quote, modulo 32. */
export const FIRST_BYTE_WEIGHT = 3;

// A branch of a Plan that has only keys and indexes. The kernel notes in it what it finds there in the present record.
/** 64 bits: the number of the record in which it was last found. */
export const BRANCH_FOUND_IN = 0;
export const BRANCH_ENTRY = 8;
/** The bits of the keys that go on from here. They rule out most other keys. */
export const BRANCH_KEYS = 12;
export const BRANCH_COUNT = 16;
export const BRANCH_STEPS = 20;
// Each of its steps.
export const STEP_KEY = 0;
export const STEP_INDEX = 4;
export const STEP_BRANCH = 8;
/** That of its key, or -1 for an index alone. */
export const STEP_LENGTH = 12;
export const STEP_BYTES = 16;

// A `where` or a `select` starts with its root branch, and then has its first test or its parts.
export const PROGRAM_ROOT = 0;
export const PROGRAM_BODY = 4;

// A test of `where`. It goes on to another test, or to a verdict.
/** 64 bits. */
export const TEST_NUMBER = 0;
export const TEST_BRANCH = 8;
export const TEST_IF_TRUE = 12;
export const TEST_IF_FALSE = 16;
export const TEST_IF_MISSING = 20;
/** The type, as the byte that `kindOf` gives for it; or 0 for any type. */
export const TEST_KIND = 24;
export const TEST_ORDERS = 28;
export const TEST_TEXT = 32;
export const TEST_BYTES = 36;
export const BELOW = 1;
export const EQUAL = 2;
export const ABOVE = 4;
export const ANY_ORDER = 7;
// The verdicts.
export const DROPPED = 0;
export const MATCHED = 1;
export const UNDECIDED = 2;

// A part of `select`: a key with its colon, and a branch or one of these.
export const PART_KEY = 0;
export const PART_BRANCH = 4;
export const PART_BYTES = 8;
export const OPENS = 0;
export const CLOSES = 1;
/** In place of a `select` that the kernel cannot run. */
export const LEFT_TO_CALLER = 1;

// A state of the edits: what to do with a member that has come this way, and how its own members go on.
export const STATE_FLAGS = 0;
/** Bits that no other member of its container may have. A second one means a repeated or a taken key. */
export const STATE_CLAIMS = 4;
/** The claims that its own members must make. For the missing ones, members are added. */
export const STATE_REQUIRES = 8;
/** As BRANCH_KEYS. Only these keys, and the indexes below STATE_INDEXES, have a state of their own. */
export const STATE_KEYS = 12;
export const STATE_INDEXES = 16;
export const STATE_KEY = 20;
export const STATE_VALUE = 24;
/** The kernel keeps here the answers to OTHERS and INSIDE. */
export const STATE_OTHERS = 28;
export const STATE_INSIDE = 32;
export const STATE_BYTES = 36;
// The flags.
export const WALKS = 1;
/** It goes on inside a string that holds JSON. */
export const REACHES = 2;
export const MASKS_EMAILS = 4;
export const MASKS_IPS = 8;
export const MASKS_PATTERNS = 16;
export const REMOVES = 32;
export const REPLACES = 64;
/** The general route must edit this value. */
export const DEFERS = 128;
/** The general route must edit the whole record. */
export const GIVES_UP = 256;
/** A later step goes by indexes, which a removal would shift. */
export const KEEPS_INDEXES = 512;
/** It has claims or a new key. */
export const IS_WATCHED = 1024;

// The kernel asks for the next state by a key with its quotes, or by two words: one of these, and a number.
/** The members that have no state of their own. */
export const OTHERS = 0;
/** The JSON in a string. */
export const INSIDE = 1;
export const INDEX = 2;
/** The members to add for these missing claims, as a value with a comma before each. */
export const MISSING = 3;

// What a job writes.
export const AS_VALUE = 0;
export const AS_LINES = 1;
/** Only the records that the caller has to finish. */
export const AS_COUNT = 2;
/** Nothing, and each record that matches gets a note. */
export const AS_NOTES = 3;

// A note leaves work to the caller. It has four words: a row, its kind, and a range of the output.
export const NOTE_WORDS = 4;
// Its kind is MATCHED or UNDECIDED, for a record of which nothing is written; or this, for one that is written but
// for `select` and its deferred values. Those follow, with their state as the kind.
export const UNFINISHED = 3;
/** What `runOne` gives for bytes that it does not accept as JSON. */
export const REFUSED = -1;
