// Gives a value back as bytes or text.
import { BOM_BYTES, BOM_CODE, hasBom } from "../../text/ascii.js";
import { view } from "../../text/bytes.js";
import { decode } from "../../text/decode.js";
import { Splicer } from "../../text/splicer.js";
import { expand } from "../model/lazy.js";
import { type Document, inputOf, isPristine, type Node } from "../model/node.js";
import { bytesGiven, textGiven } from "../model/open.js";
import { NOT_JSON } from "../model/types.js";
import { current } from "../read/lookup.js";
import { endOf } from "../read/original.js";
import { type Visitor, walk } from "./walk.js";

function unreadText(document: Document): string {
  return document.unexpanded === undefined
    ? (textGiven(document) as string)
    : (document.extras?.source?.json() as string);
}

class Output extends Splicer implements Visitor {
  bytes(document: Document, from: number, to: number): void {
    if (from < to) this.add(document.bytes as Uint8Array, from, to);
  }

  unread(document: Document): void {
    this.text(unreadText(document));
  }
}

function splice(node: Node, withSurroundings: boolean, output: Output): Uint8Array {
  const { document } = node;
  if (withSurroundings) output.bytes(document, 0, node.start);
  walk(node, output);
  if (withSurroundings) output.bytes(document, node.end, inputOf(node).length);
  return output.finish(document.bytes) ?? splice(node, withSurroundings, output);
}

/** The value alone, without the spacing or byte order mark that a root may have. */
export function bareBytesOf(node: Node): Uint8Array {
  return splice(node, false, new Output());
}

export function bytesOf(node: Node): Uint8Array {
  const { document } = node;
  if (isPristine(document))
    return node.isRoot ? bytesGiven(document) : view(inputOf(node), node.start, endOf(node));
  if (node.type === NOT_JSON) return current(node) === node ? bytesGiven(document) : bareBytesOf(node);
  return splice(node, node.isRoot && !document.settings.generated, new Output());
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
