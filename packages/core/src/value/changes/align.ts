// Lines up two orders of one array. Edits never swap elements, so one pass from the front does it.
import { type Element, isRun, type Piece, type Sequence } from "../model/sequence.js";

export interface Splice {
  readonly op: "add" | "remove";
  /** It counts the splices before it as done. */
  readonly index: number;
  readonly element: Element;
}

/** Goes through one side's pieces, and through a run in parts. */
class Side {
  private position = 0;
  /** How many elements of the present run are used up. */
  private used = 0;
  private readonly all: Set<Piece>;

  constructor(private readonly pieces: readonly Piece[]) {
    this.all = new Set(pieces);
  }

  get piece(): Piece | undefined {
    return this.pieces[this.position];
  }

  /** The next original index, if the present piece is a run. */
  get original(): number {
    const { piece } = this;
    return piece !== undefined && isRun(piece) ? piece.first + this.used : Number.POSITIVE_INFINITY;
  }

  get left(): number {
    return (this.piece as Piece).size - this.used;
  }

  /** Whether the present piece is a new element that `other` does not have. */
  isAloneBeside(other: Side): boolean {
    return this.piece?.text !== undefined && !other.all.has(this.piece);
  }

  /** Uses up `count` elements of the present piece, and gives the first of them. */
  take(count: number): Element {
    const piece = this.piece as Piece;
    const element = isRun(piece) ? this.original : piece;
    this.used += count;
    if (this.used === piece.size) {
      this.position++;
      this.used = 0;
    }
    return element;
  }
}

/** What leads from one order to the other. Branches that they share cost nothing. */
export function splicesBetween(before: Sequence, after: Sequence): Splice[] {
  const [old, now] = before.beside(after).map((pieces) => new Side(pieces));
  const splices: Splice[] = [];
  let index = 0;
  while (old.piece !== undefined || now.piece !== undefined) {
    if (now.isAloneBeside(old)) splices.push({ op: "add", index: index++, element: now.take(1) });
    else if (old.isAloneBeside(now) || old.original < now.original)
      splices.push({ op: "remove", index, element: old.take(1) });
    else if (now.original < old.original) splices.push({ op: "add", index: index++, element: now.take(1) });
    else {
      const kept = Math.min(old.left, now.left);
      old.take(kept);
      now.take(kept);
      index += kept;
    }
  }
  return splices;
}

/** The present index of some original elements, which are in order, and of the new ones from some times. */
export function indexesOf(
  sequence: Sequence,
  originals: readonly number[],
  addedAt: ReadonlySet<unknown>,
): [Element, number][] {
  const found: [Element, number][] = [];
  let next = 0;
  let index = 0;
  for (const piece of originals.length + addedAt.size === 0 ? [] : sequence.leaves()) {
    if (!isRun(piece) && addedAt.has(piece.first)) found.push([piece, index]);
    for (; isRun(piece) && originals[next] < piece.first + piece.size; next++)
      if (originals[next] >= piece.first)
        found.push([originals[next], index + originals[next] - piece.first]);
    index += piece.size;
  }
  return found;
}
