// A transform gives plain JSON, which does not tell which of its integers were longs, or how it differs from what
// is stored. So its result remembers the document that it was made from.
import type { Value } from "@dparval/core";
import { DETACH, type Dialect, dialectOf, withDialect } from "@dparval/core/adapter";
import { amendHistory, withoutHistory } from "./history.js";
import { note, typesToKeep } from "./notes.js";
import { preview } from "./snapshot.js";

const MADE_FROM = /* @__PURE__ */ Symbol.for("dparval.mongo.madeFrom");

class MadeFrom {
  constructor(readonly document: Value) {}

  /** A duplicate of the result that cannot be saved, in which a number has the type that stood in its place. */
  typed(result: Value): Value {
    const typed = withoutHistory(result.duplicate());
    typed.removeAttachment(MADE_FROM);
    const before = preview(this.document);
    const after = before.duplicate();
    after.set("", typed.duplicate());
    for (const [place, type] of typesToKeep(after, before, {})) note(typed, place, { type });
    amendHistory(typed, { origin: { view: "derived" } });
    return typed;
  }

  /** Keeps the types, and lets go of the document's buffer and of what the transform hid. */
  [DETACH](result: Value): MadeFrom {
    return new MadeFrom(withDialect(this.typed(result), dialectOf(this.document) as Dialect).detach());
  }
}

export function transformed(result: Value, from: Value): void {
  result.setAttachment(MADE_FROM, new MadeFrom(from.duplicate()));
}

/** Gives `undefined` for a Value that is not the result of a transform of a document. */
export function typedResult(value: Value): Value | undefined {
  return (value.getAttachment(MADE_FROM) as MadeFrom | undefined)?.typed(value);
}
