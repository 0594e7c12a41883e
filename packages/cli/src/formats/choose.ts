import type { Shape } from "@dparval/core";
import type { Request } from "../arguments.js";
import { textsOf } from "../lines.js";
import { countBy } from "./count-by.js";
import { csv } from "./csv.js";
import { fields } from "./fields.js";
import type { Format } from "./format.js";

function unquoted(json: string): string {
  if (json[0] !== '"') return json;
  return json.includes("\\") ? JSON.parse(json) : json.slice(1, -1);
}

const FORMATS = {
  lines: { take: (lines) => lines },
  raw: { take: (lines) => Buffer.from(`${textsOf(lines).map(unquoted).join("\n")}\n`) },
  count: { take: () => undefined, summary: (_, results) => [String(results)] },
  "count-by": countBy,
  fields,
} satisfies Record<string, Format>;

/** `shape` is that of a module's `select`. */
export async function formatFor(request: Request, shape: Shape | undefined): Promise<Format> {
  return request.format === "csv" ? csv(request, shape) : FORMATS[request.format];
}
