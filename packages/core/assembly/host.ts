// What the kernel asks of JavaScript. Neither runs a user's function, so no job starts inside another.

/** The state that follows another, by the question that these bytes ask. job-format.ts has the questions. */
export declare function nextState(state: usize, from: usize, to: usize): usize;

/** Whether a pattern of the user's matches in this text. */
export declare function isMasked(from: usize, to: usize): bool;
