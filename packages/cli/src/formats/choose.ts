import type { Shape } from "@dparval/core";
import type { Request } from "../arguments.js";
import type { Mongo } from "../job/mongo.js";
import { BACKSLASH, LINE_FEED, QUOTE, textsOf } from "../lines.js";
import { countBy } from "./count-by.js";
import { csv } from "./csv.js";
import { fields } from "./fields.js";
import type { Format } from "./format.js";

function unquoted(json: string): string {
  if (json[0] !== '"') return json;
  return json.includes("\\") ? JSON.parse(json) : json.slice(1, -1);
}

function raw(lines: Buffer): Buffer {
  if (lines.includes(BACKSLASH)) return Buffer.from(`${textsOf(lines).map(unquoted).join("\n")}\n`);
  // Without escapes, only the quotes have to go.
  const bare = Buffer.allocUnsafe(lines.length);
  let length = 0;
  for (let at = 0; at < lines.length; at++) {
    const quotes = lines[at] === QUOTE ? 1 : 0;
    for (at += quotes; lines[at] !== LINE_FEED; at++) bare[length++] = lines[at];
    length -= quotes;
    bare[length++] = LINE_FEED;
  }
  return bare.subarray(0, length);
}

const FORMATS = {
  lines: { take: (lines) => lines },
  raw: { take: raw },
  count: { take: () => undefined, summary: (_, results) => [String(results)] },
  fields,
} satisfies Record<string, Format>;

/** `shape` is that of a module's `select`. */
export async function formatFor(
  request: Request,
  shape: Shape | undefined,
  mongo: Mongo | undefined,
): Promise<Format> {
  if (request.format === "count-by") return countBy(mongo);
  return request.format === "csv" ? csv(request, shape, mongo) : FORMATS[request.format];
}
