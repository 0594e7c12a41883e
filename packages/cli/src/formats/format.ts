/** Counts by name, in the order in which the names first came. Those of two parts of the input add up. */
export type Counts = Map<string, number>;

/** How results are printed. */
export interface Format {
  readonly header?: string;
  /** Takes the next results, as JSON Lines. It gives what to print for them now, or adds to `counts`. */
  take(lines: Buffer, counts: Counts): Buffer | undefined;
  /** The lines to print at the end. */
  summary?(counts: Counts, results: number): string[];
}

export function addCount(counts: Counts, name: string, count: number): void {
  counts.set(name, (counts.get(name) ?? 0) + count);
}
