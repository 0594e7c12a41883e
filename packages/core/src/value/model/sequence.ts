/** One new member, a run of `size` original ones, or a branch of `size` in all. */
export interface Piece {
  size: number;
  /** The position of a run's first member; or when a new member was added, which is its identity in all duplicates. */
  readonly first: number;
  /** A new element's JSON, or a new member's key. */
  readonly text: string | undefined;
  readonly pieces: Piece[] | undefined;
  /** The one Sequence that may change this branch in place, by its token. Any other copies it first. */
  readonly owner: object | undefined;
}

/** A new member, or the position of an original one. */
export type Element = Piece | number;

const MOST_PIECES = 32;

export function run(first: number, size: number): Piece {
  return { size, first, text: undefined, pieces: undefined, owner: undefined };
}

export function newMember(text: string, addedAt: number): Piece {
  return { size: 1, first: addedAt, text, pieces: undefined, owner: undefined };
}

export function isRun(piece: Piece): boolean {
  return piece.text === undefined && piece.pieces === undefined;
}

function collect(piece: Piece, leaves: Piece[]): Piece[] {
  if (piece.pieces === undefined) leaves.push(piece);
  else for (const inner of piece.pieces) collect(inner, leaves);
  return leaves;
}

/**
 * The order of an edited container: a counted B-tree, so that no insertion or removal moves the rest.
 * Copies share their branches. Recursion goes only as deep as the tree, the logarithm of the number of edits.
 */
export class Sequence {
  private token = {};
  private root: Piece;

  constructor(leaves: Piece[]) {
    let level = leaves.filter((piece) => piece.size > 0);
    while (level.length > MOST_PIECES) {
      const below = level;
      level = [];
      for (let at = 0; at < below.length; at += MOST_PIECES / 2)
        level.push(this.branch(below.slice(at, at + MOST_PIECES / 2)));
    }
    this.root = this.branch(level);
  }

  /** The order without the members that were added after `time`. */
  static until(order: Sequence, time: number): Sequence {
    return new Sequence(order.leaves().filter((piece) => isRun(piece) || piece.first <= time));
  }

  get size(): number {
    return this.root.size;
  }

  at(index: number): Element {
    let piece = this.root;
    let offset = index;
    for (let pieces = piece.pieces; pieces !== undefined; pieces = piece.pieces) {
      let at = 0;
      while (offset >= pieces[at].size) offset -= pieces[at++].size;
      piece = pieces[at];
    }
    return piece.text === undefined ? piece.first + offset : piece;
  }

  insert(index: number, element: Element): void {
    this.splice(index, typeof element === "number" ? run(element, 1) : element);
  }

  remove(index: number): void {
    this.splice(index, undefined);
  }

  /** New members and runs of original ones, in order. */
  leaves(): Piece[] {
    return collect(this.root, []);
  }

  /** The leaves of this and of `other`, but with the branches that they share left closed. */
  beside(other: Sequence): [Piece[], Piece[]] {
    let sides: [Piece[], Piece[]] = [[this.root], [other.root]];
    for (let isOpening = true; isOpening; ) {
      isOpening = false;
      const [mine, theirs] = sides;
      const opened = (pieces: Piece[], shared: Set<Piece>): Piece[] =>
        pieces.flatMap((piece) => {
          if (piece.pieces === undefined || shared.has(piece)) return piece;
          isOpening = true;
          return piece.pieces;
        });
      sides = [opened(mine, new Set(theirs)), opened(theirs, new Set(mine))];
    }
    return sides;
  }

  /** Takes constant time. */
  copy(): Sequence {
    const copy = new Sequence([]);
    copy.root = this.root;
    this.token = {};
    return copy;
  }

  private branch(pieces: Piece[]): Piece {
    const size = pieces.reduce((sum, piece) => sum + piece.size, 0);
    return { size, first: 0, text: undefined, pieces, owner: this.token };
  }

  private halves(pieces: Piece[]): Piece[] {
    return [this.branch(pieces.slice(0, MOST_PIECES / 2)), this.branch(pieces.slice(MOST_PIECES / 2))];
  }

  private splice(index: number, added: Piece | undefined): void {
    this.root = this.spliced(this.root, index, added);
    const pieces = this.root.pieces as Piece[];
    if (pieces.length > MOST_PIECES) this.root = this.branch(this.halves(pieces));
  }

  /** Inserts `added` at `index` or, without it, removes the element there. */
  private spliced(branch: Piece, index: number, added: Piece | undefined): Piece {
    const own = branch.owner === this.token ? branch : this.branch([...(branch.pieces as Piece[])]);
    const pieces = own.pieces as Piece[];
    own.size += added === undefined ? -1 : 1;
    if (pieces.length === 0) {
      pieces.push(added as Piece);
      return own;
    }
    let at = 0;
    let offset = index;
    while (at < pieces.length - 1 && offset >= pieces[at].size) offset -= pieces[at++].size;
    const piece = pieces[at];
    if (piece.pieces !== undefined) {
      const inner = this.spliced(piece, offset, added);
      const within = inner.pieces as Piece[];
      if (inner.size === 0) pieces.splice(at, 1);
      else if (within.length > MOST_PIECES) pieces.splice(at, 1, ...this.halves(within));
      else pieces[at] = inner;
      return own;
    }
    const resume = added === undefined ? offset + 1 : offset;
    const parts: Piece[] = [];
    if (offset > 0) parts.push(offset === piece.size ? piece : run(piece.first, offset));
    if (added !== undefined) parts.push(added);
    if (resume < piece.size)
      parts.push(resume === 0 ? piece : run(piece.first + resume, piece.size - resume));
    pieces.splice(at, 1, ...parts);
    return own;
  }
}
