import { NULL, type Shape, type Value } from "@dparval/core";
import type { Request } from "../arguments.js";
import { type Mongo, unwrapped } from "../job/mongo.js";
import { valueOfText, valuesOf } from "../lines.js";
import type { Format } from "./format.js";

/** Some spreadsheets trim a cell first, and some take the full-width signs too. */
const FORMULA = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** The library's own `escape_formulas` would turn negative numbers into text too. */
function asText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

function cellOf(value: Value | undefined): string {
  if (value === undefined || value.type() === NULL) return "";
  const text = value.asString();
  return text === undefined ? value.text() : asText(text);
}

function columnsOf({ select, path }: Request, shape: Shape | undefined): string[] {
  // From the text, since an object would move keys such as "2024" to the front.
  if (select !== undefined) return [...new Set(valueOfText(select.startsWith("$") ? "{}" : select).keys())];
  return path === "" ? Object.keys(shape ?? {}) : [];
}

export async function csv(
  request: Request,
  shape: Shape | undefined,
  mongo: Mongo | undefined,
): Promise<Format> {
  const columns = columnsOf(request, shape);
  if (columns.length === 0)
    throw new Error(`--csv takes its columns from a shape, as in --select '{"id":"id","name":"user.name"}'`);
  const { stringify } = await import("csv-stringify/sync");
  const options = {
    record_delimiter: "\r\n",
    // A row of one empty cell would be a blank line, which readers skip.
    quoted_match: columns.length === 1 ? /^$|[\r\n]/ : /[\r\n]/,
  };
  const paths = columns.map((column) => [column]);
  const cell: typeof cellOf = mongo ? (value) => cellOf(value && unwrapped(mongo, value)) : cellOf;
  const rowOf = (result: Value): string[] => result.getMany(paths).map(cell);
  return {
    header: stringify([columns.map(asText)], options),
    take: (lines) => Buffer.from(stringify(Array.from(valuesOf(lines), rowOf), options)),
  };
}
