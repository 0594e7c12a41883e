import type { Node } from "./node.js";

/** A new element, or the index of an original one. */
export type Element = Node | number;

/** One new element, a run of `size` original ones from index `first` on, or a branch of `size` in all. */
export interface Piece {
  size: number;
  readonly first: number;
  readonly node: Node | undefined;
  readonly pieces: Piece[] | undefined;
}

const MOST_PIECES = 32;

function run(first: number, size: number): Piece {
  return { size, first, node: undefined, pieces: undefined };
}

function single(element: Element): Piece {
  return typeof element === "number"
    ? run(element, 1)
    : { size: 1, first: 0, node: element, pieces: undefined };
}

function branch(pieces: Piece[]): Piece {
  return { size: pieces.reduce((sum, piece) => sum + piece.size, 0), first: 0, node: undefined, pieces };
}

function halves(pieces: Piece[]): Piece[] {
  return [branch(pieces.slice(0, MOST_PIECES / 2)), branch(pieces.slice(MOST_PIECES / 2))];
}

/** Recurses only as deep as the tree, which is the logarithm of the number of edits. */
function splice(parent: Piece, index: number, removed: number, added: Piece | undefined): void {
  const pieces = parent.pieces as Piece[];
  parent.size += (added === undefined ? 0 : 1) - removed;
  if (pieces.length === 0) {
    pieces.push(added as Piece);
    return;
  }
  let at = 0;
  let offset = index;
  while (at < pieces.length - 1 && offset >= pieces[at].size) offset -= pieces[at++].size;
  const piece = pieces[at];
  if (piece.pieces !== undefined) {
    splice(piece, offset, removed, added);
    if (piece.size === 0) pieces.splice(at, 1);
    else if (piece.pieces.length > MOST_PIECES) pieces.splice(at, 1, ...halves(piece.pieces));
    return;
  }
  const after = piece.size - offset - removed;
  const parts: Piece[] = [];
  if (offset > 0) parts.push(offset === piece.size ? piece : run(piece.first, offset));
  if (added !== undefined) parts.push(added);
  if (after > 0) parts.push(after === piece.size ? piece : run(piece.first + offset + removed, after));
  pieces.splice(at, 1, ...parts);
}

function copyOf(piece: Piece, copyNode: (node: Node) => Node): Piece {
  if (piece.pieces !== undefined) return branch(piece.pieces.map((inner) => copyOf(inner, copyNode)));
  return piece.node === undefined ? piece : single(copyNode(piece.node));
}

function collect(piece: Piece, leaves: Piece[]): Piece[] {
  if (piece.pieces === undefined) leaves.push(piece);
  else for (const inner of piece.pieces) collect(inner, leaves);
  return leaves;
}

/** The order of an edited array: a counted B-tree, so that no insertion or removal moves the rest. */
export class Sequence {
  private constructor(private root: Piece) {}

  static ofOriginals(count: number): Sequence {
    return new Sequence(branch(count === 0 ? [] : [run(0, count)]));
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
    return piece.node ?? piece.first + offset;
  }

  splice(index: number, removed: 0 | 1, added: Element | undefined): void {
    splice(this.root, index, removed, added === undefined ? undefined : single(added));
    const pieces = this.root.pieces as Piece[];
    if (pieces.length > MOST_PIECES) this.root = branch(halves(pieces));
  }

  /** New elements and runs of original ones, in order. */
  leaves(): Piece[] {
    return collect(this.root, []);
  }

  copy(copyNode: (node: Node) => Node): Sequence {
    return new Sequence(copyOf(this.root, copyNode));
  }
}
