// Gives a value back as bytes or text.
import { BOM_BYTES, BOM_CODE, hasBom } from "../../text/ascii.js";
import { asBuffer, view } from "../../text/bytes.js";
import { decode } from "../../text/decode.js";
import { Writer } from "../../write/writer.js";
import { type Document, documentIfRoot, inputOf, isPlainSpan, type Node } from "../model/node.js";
import { bytesGiven, isExcerpt, rootOf } from "../model/open.js";
import { endOf } from "../model/spans.js";
import { NOT_JSON } from "../model/types.js";
import { current } from "../read/lookup.js";
import { withFewEdits } from "./few-edits.js";
import { unreadText, walk } from "./walk.js";

/** The value alone, without the spacing or byte order mark that a document may have. */
export function bareBytesOf(node: Node): Uint8Array {
  const writer = new Writer();
  walk(node, writer);
  return writer.finish();
}

function givenBytes(document: Document): Uint8Array {
  return asBuffer(bytesGiven(document));
}

function documentBytes(document: Document): Uint8Array {
  if (document.slots === undefined) return givenBytes(document);
  const root = rootOf(document);
  if (root.type === NOT_JSON && current(root) === root) return givenBytes(document);
  if (root.type === NOT_JSON) return bareBytesOf(root);
  const input = inputOf(root);
  const from = isExcerpt(document) ? root.start : 0;
  const to = isExcerpt(document) ? root.end : input.length;
  const few = document.slots.few();
  const short = few && withFewEdits(input, from, to, few);
  if (short !== undefined) return short;
  const writer = new Writer();
  writer.bytes(input, from, root.start);
  walk(root, writer);
  writer.bytes(input, root.end, to);
  return writer.finish(input);
}

export function bytesOf(of: Node): Uint8Array {
  const node = documentIfRoot(of);
  if (node.kind === "document") return documentBytes(node);
  return isPlainSpan(node) ? view(inputOf(node), node.start, endOf(node)) : bareBytesOf(node);
}

export function textOf(of: Node): string {
  const node = documentIfRoot(of);
  if (isPlainSpan(node)) return decode(inputOf(node), node.start, endOf(node));
  const isGiven = node.kind === "document" && node.slots === undefined && typeof node.input === "string";
  const text = isGiven ? (node.input as string) : unreadText(node);
  if (text !== undefined) return text.charCodeAt(0) === BOM_CODE ? text.slice(1) : text;
  const bytes = bytesOf(node);
  return decode(bytes, hasBom(bytes, 0) ? BOM_BYTES : 0, bytes.length);
}
