import { createReadStream } from "node:fs";
import { resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import {
  ARRAY,
  compileFilter,
  type Filter,
  type InvalidJson,
  type Query,
  readValues,
  Value,
  writeLines,
} from "@dparval/core";

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "no such file",
  EISDIR: "a folder, not a file",
  EACCES: "no permission to read it",
};

function filterFrom(where: string): Filter {
  const query = Value.fromText(where);
  const error = query.error();
  if (error !== undefined) throw new Error(`--where takes a query in JSON. ${error.message}`);
  return compileFilter(query.value<Query>({ bigint: true }));
}

async function* recordsOf(file: string, elements?: boolean): AsyncGenerator<Value> {
  try {
    // npm runs scripts in the project's folder, and says here where it was called from.
    yield* readValues(createReadStream(resolve(process.env.INIT_CWD ?? "", file)), { elements });
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Error(`${file}: ${FILE_PROBLEMS[code] ?? message}`);
  }
}

/** Prints the value at `path` in each matching record, one a line. Throws if a record is broken or nothing is found. */
export async function queryFile(
  file: string,
  path: string,
  { where, elements }: { where?: string; elements?: boolean },
): Promise<void> {
  const wanted = where === undefined ? () => true : filterFrom(where);
  const count = { records: 0, broken: 0, matched: 0, printed: 0 };
  let isArray = false;
  let firstError: InvalidJson | undefined;

  async function* found(): AsyncGenerator<Value> {
    for await (const record of recordsOf(file, elements)) {
      count.records++;
      isArray = !elements && record.type() === ARRAY;
      const error = record.error();
      if (error !== undefined) {
        firstError ??= error;
        count.broken++;
      } else if (wanted(record)) {
        count.matched++;
        const value = record.get(path);
        if (value === undefined) continue;
        count.printed++;
        yield value;
      }
    }
  }
  await pipeline(writeLines(found()), process.stdout, { end: false });

  if (firstError !== undefined) {
    throw new Error(
      `${file}: ${firstError.message}${count.broken > 1 ? ` (the first of ${count.broken} faults)` : ""}`,
    );
  }
  if (count.records === 0) throw new Error(`${file}: the ${elements ? "array" : "file"} is empty`);
  const hint = isArray ? " (the document is an array; --elements reads each element as a record)" : "";
  if (count.matched === 0) throw new Error(`${file}: no record matches ${where}${hint}`);
  if (count.printed === 0) throw new Error(`${file}: ${path} is not defined${hint}`);
}
