// Plain objects with the rules of Values: references, live children, and replacement of the whole.
import { ARRAY, OBJECT, type Value } from "../../src/index.js";

export class Box {
  replacement?: Box;
  attachment?: number;
  /** The text that `changes()` leads from. */
  original: string;

  constructor(public content: string | Box[] | Map<string, Box>) {}

  /** Takes its structure from a Value that nothing else touches; scalars stay as they are spelled. */
  static of(value: Value): Box {
    const box = new Box(value.text().trim());
    box.original = value.text();
    if (value.type() === ARRAY) box.content = [...value.elements()].map(Box.of);
    if (value.type() === OBJECT)
      box.content = new Map([...value.entries()].map(([key, member]) => [key, Box.of(member)]));
    return box;
  }

  get current(): Box {
    return this.replacement?.current ?? this;
  }

  reaches(other: Box): boolean {
    if (this === other) return true;
    if (this.replacement) return this.replacement.reaches(other);
    return (
      typeof this.content !== "string" && [...this.content.values()].some((inner) => inner.reaches(other))
    );
  }

  /** Compact, in order, with every scalar's spelling. */
  text(): string {
    const { content } = this.current;
    if (typeof content === "string") return content;
    if (Array.isArray(content)) return `[${content.map((inner) => inner.text())}]`;
    return `{${[...content].map(([key, inner]) => `${JSON.stringify(key)}:${inner.text()}`)}}`;
  }

  duplicate(copies = new Map<Box, Box>()): Box {
    if (copies.has(this)) return copies.get(this);
    const copy = Object.assign(new Box(""), this);
    copies.set(this, copy);
    copy.replacement = this.replacement?.duplicate(copies);
    if (this.replacement) return copy;
    if (Array.isArray(this.content)) copy.content = this.content.map((inner) => inner.duplicate(copies));
    if (this.content instanceof Map)
      copy.content = new Map([...this.content].map(([key, inner]) => [key, inner.duplicate(copies)]));
    return copy;
  }
}
