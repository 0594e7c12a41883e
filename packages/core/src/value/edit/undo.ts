/** Where given, each operation leaves here what takes it back. */
export type Undo = (() => void)[] | undefined;

/** Runs several operations, and takes them all back if one throws. */
export function allOrNothing(operate: (undo: Undo) => void): void {
  const undo: Undo = [];
  try {
    operate(undo);
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  }
}

export function restorer<Target extends object>(target: Target, ...fields: (keyof Target)[]): () => void {
  const before = { ...target };
  return () => {
    for (const field of fields) target[field] = before[field];
  };
}
