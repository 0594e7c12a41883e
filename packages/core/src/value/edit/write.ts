// Gives a value back as bytes or text.
import { BOM_BYTES, BOM_CODE, hasBom } from "../../text/ascii.js";
import { allocate, copy, view } from "../../text/bytes.js";
import { decode } from "../../text/decode.js";
import { encode, isShortAscii, writeAscii } from "../../text/encode.js";
import { expand } from "../model/lazy.js";
import { type Document, inputOf, isPristine, type Node } from "../model/node.js";
import { bytesGiven, textGiven } from "../model/open.js";
import { NOT_JSON } from "../model/types.js";
import { current } from "../read/lookup.js";
import { endOf } from "../read/original.js";
import { type Visitor, walk } from "./walk.js";

/** A stretch of the output. They are chained backward, which allocates less than an array. */
interface Chunk {
  /** A string here is ASCII. */
  readonly source: Uint8Array | string;
  readonly from: number;
  to: number;
  readonly previous: Chunk | undefined;
}

function unreadText(document: Document): string {
  return document.unexpanded === undefined
    ? (textGiven(document) as string)
    : (document.extras?.source?.json() as string);
}

/** Collects what to copy, so that the result is allocated once, at its exact size. */
class Output implements Visitor {
  private last: Chunk | undefined = undefined;
  private size = 0;

  private add(source: Uint8Array | string, from: number, to: number): void {
    this.size += to - from;
    if (this.last?.to === from && this.last.source === source) this.last.to = to;
    else this.last = { source, from, to, previous: this.last };
  }

  bytes(document: Document, from: number, to: number): void {
    if (from < to) this.add(document.bytes as Uint8Array, from, to);
  }

  text(text: string): void {
    const source = isShortAscii(text) ? text : encode(text);
    this.add(source, 0, source.length);
  }

  unread(document: Document): void {
    this.text(unreadText(document));
  }

  /** If nothing differs from `input`, gives that itself. */
  finish(input: Uint8Array | undefined): Uint8Array {
    const { last, size } = this;
    if (last !== undefined && last.previous === undefined && typeof last.source !== "string") {
      return last.source === input && size === input.length ? input : view(last.source, last.from, last.to);
    }
    const result = allocate(size);
    for (let chunk = last, at = size; chunk !== undefined; chunk = chunk.previous) {
      const { source, from, to } = chunk;
      at -= to - from;
      if (typeof source === "string") writeAscii(source, result, at);
      else copy(source, from, to, result, at);
    }
    return result;
  }
}

/** The value alone, without the spacing or byte order mark that a root may have. */
export function bareBytesOf(node: Node): Uint8Array {
  const output = new Output();
  walk(node, output);
  return output.finish(node.document.bytes);
}

export function bytesOf(node: Node): Uint8Array {
  const { document } = node;
  if (isPristine(document))
    return node.isRoot ? bytesGiven(document) : view(inputOf(node), node.start, endOf(node));
  if (node.type === NOT_JSON) return current(node) === node ? bytesGiven(document) : bareBytesOf(node);
  if (!node.isRoot || document.settings.generated) return bareBytesOf(node);
  const output = new Output();
  output.bytes(document, 0, node.start);
  walk(node, output);
  output.bytes(document, node.end, inputOf(node).length);
  return output.finish(document.bytes);
}

export function textOf(node: Node): string {
  const { document } = node;
  if (document.unexpanded?.children.size === 0) return unreadText(document);
  if (isPristine(expand(node).document)) {
    if (!node.isRoot) return decode(inputOf(node), node.start, endOf(node));
    const text = textGiven(document);
    if (text !== undefined) return text.charCodeAt(0) === BOM_CODE ? text.slice(1) : text;
  }
  const bytes = bytesOf(node);
  return decode(bytes, hasBom(bytes, 0) ? BOM_BYTES : 0, bytes.length);
}
