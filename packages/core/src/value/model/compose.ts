import { quote, utf8Length } from "../../text/encode.js";
import { addEdit, Edit, tick, WHILE_PRISTINE } from "./edit.js";
import { contain, extrasOf, type Node } from "./node.js";
import { open } from "./open.js";

function hasEdits({ document }: Node): boolean {
  return document.edits !== undefined || (document.unexpanded?.children.size ?? 0) > 0;
}

/** Writes a document in which some values are other nodes, held by reference: each is a `0` with a link. */
export class Composer {
  /** The text since the last link. Callers append to it. */
  text = "";
  private before = "";
  private bytesBefore = 0;
  private readonly links: Edit[] = [];

  link(node: Node, linkedAt = hasEdits(node) ? tick() : WHILE_PRISTINE): void {
    const start = this.bytesBefore + utf8Length(this.text);
    this.before += `${this.text}0`;
    this.bytesBefore = start + 1;
    this.text = "";
    const edit = new Edit(start, start + 1);
    edit.held = contain(node);
    edit.linkedAt = linkedAt;
    this.links.push(edit);
  }

  /** Writes a whole container: an array if `isArray`, else an object with the map's keys. */
  container(members: Iterable<readonly [string | number, Node]>, isArray: boolean, linkedAt?: number): this {
    let separator = "";
    this.text += isArray ? "[" : "{";
    for (const [key, node] of members) {
      this.text += isArray ? separator : `${separator}${quote(key as string)}:`;
      this.link(node, linkedAt);
      separator = ",";
    }
    this.text += isArray ? "]" : "}";
    return this;
  }

  /** Makes what was written the input of `root`. */
  finish(root: Node): Node {
    root.document.text = this.before + this.text;
    for (const link of this.links) addEdit(root.document, link);
    if (this.links.length > 0) {
      extrasOf(root.document).hasPlaceholders = true;
      open(root);
    }
    return root;
  }
}
