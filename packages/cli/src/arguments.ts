import { USAGE } from "./help.js";

// An `import` would load all that a built-in module offers, which takes longer than loading core.
const fs = process.getBuiltinModule("node:fs");
const { parseArgs } = process.getBuiltinModule("node:util");

const FLAG = { type: "boolean" } as const;
/** Even an option that takes one value is gathered in a list, so that a second one can be refused. */
const LIST = { type: "string", multiple: true } as const;

const STEPS = {
  where: LIST,
  set: LIST,
  remove: LIST,
  redact: LIST,
  "redact-keys": LIST,
  mask: LIST,
  "mask-pattern": LIST,
  rename: LIST,
  select: LIST,
};
const FORMATS = { count: FLAG, "count-by": LIST, fields: FLAG, csv: FLAG, raw: FLAG };
const OTHERS = {
  elements: FLAG,
  at: LIST,
  mongo: FLAG,
  transform: LIST,
  limit: LIST,
  threads: LIST,
  help: { type: "boolean", short: "h" },
  version: FLAG,
} as const;
const MOST_THREADS = 256;

/** What the command line asks for. It is plain data, since each worker gets a copy. */
export interface Request {
  readonly files: readonly string[];
  /** `""` is the whole record. */
  readonly path: string;
  readonly elements: boolean | string;
  readonly mongo: boolean;
  readonly steps: { readonly [Option in keyof typeof STEPS]?: readonly string[] };
  readonly select: string | undefined;
  readonly transform: string | undefined;
  readonly format: keyof typeof FORMATS | "lines";
  readonly countBy: string | undefined;
  readonly limit: number | undefined;
  readonly threads: number | undefined;
}

export function misuse(problem: string): Error {
  return new Error(`${problem}. ${USAGE}; see --help`);
}

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: { ...STEPS, ...FORMATS, ...OTHERS }, allowPositionals: true });
  } catch (error) {
    throw misuse((error as Error).message.split(/\.\s/)[0]);
  }
}

function once(option: string, given: string[] | undefined): string | undefined {
  if (given !== undefined && given.length > 1) throw misuse(`${option} may be given only once`);
  return given?.[0];
}

function wholeNumber(option: string, given: string[] | undefined, most?: number): number | undefined {
  const text = once(option, given);
  if (text === undefined) return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= (most ?? Infinity)) return Number(text);
  throw misuse(`${option} takes a whole number, ${most ? `from 1 to ${most}` : "1 or more"}`);
}

/** Whether the last of several arguments is a file, rather than the PATH. */
function isFileName(name: string, argumentCount: number): boolean {
  if (name === "-") return true;
  try {
    // `dparval a.jsonl user` must not depend on whether there is a folder called user.
    return !fs.lstatSync(name).isDirectory() || argumentCount > 2 || /.[/\\]/.test(name);
  } catch {
    return false;
  }
}

export function parseArguments(args: string[]): Request | "help" | "version" {
  const { values, positionals } = parse(args);
  if (values.help) return "help";
  if (values.version) return "version";
  const given = <Options extends object>(options: Options) =>
    Object.keys(options).filter((name) => name in values) as (keyof Options & keyof typeof values)[];

  const files = [...positionals];
  if (files.length === 0) throw misuse("No FILE was given (- is standard input)");
  const hasPath = files.length > 1 && !isFileName(files[files.length - 1], files.length);
  const path = hasPath ? (files.pop() as string) : "";
  if (files.indexOf("-") !== files.lastIndexOf("-")) throw misuse("Standard input can be read only once");
  if (values.elements && values.at !== undefined) throw misuse("Give either --elements or --at");
  // --raw changes nothing in a count.
  const [format, other] = given(FORMATS).filter((name) => name !== "raw" || !values.count);
  if (other !== undefined) throw misuse(`Give either --${format} or --${other}`);
  const steps = given(STEPS);
  if (values.transform !== undefined && steps.length > 0)
    throw misuse(`--transform takes the place of --${steps[0]}, so put that step in the module`);

  return {
    files,
    path,
    elements: once("--at", values.at) ?? values.elements ?? false,
    mongo: values.mongo ?? false,
    steps: Object.fromEntries(steps.map((name) => [name, values[name]])),
    select: once("--select", values.select),
    transform: once("--transform", values.transform),
    format: format ?? "lines",
    countBy: once("--count-by", values["count-by"]),
    limit: wholeNumber("--limit", values.limit),
    threads: wholeNumber("--threads", values.threads, MOST_THREADS),
  };
}
