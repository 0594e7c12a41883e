import { toSettings, type ValueOptions } from "../value/model/settings.js";
import type { Input } from "./input.js";
import { Records, type Splitter } from "./records.js";
import { splitDocuments } from "./split-documents.js";
import { splitElements } from "./split-elements.js";

/** Options of {@link readValues}. The limits apply to each record. */
export interface ReadOptions extends ValueOptions {
  /** Reads the elements of one top-level array, rather than documents. */
  elements?: boolean;
}

function* splitText(records: Records, elements: boolean): Splitter {
  if (yield* records.isCompressed()) yield yield* records.rest("");
  else yield* elements ? splitElements(records) : splitDocuments(records);
}

/** Gives the records of `input`, and `undefined` whenever it needs more. Bad options throw at once. */
export function split(input: Input, options: ReadOptions | undefined): Splitter {
  return splitText(new Records(input, toSettings(options)), options?.elements === true);
}
