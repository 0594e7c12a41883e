// The command on whole files, by the clock and start-up included, beside other programs that do the same job.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { findProgram } from "../../packages/testkit/src/servers/path.js";
import { releasedCommand } from "../harness/builds.js";
import { documents } from "../harness/corpus.js";
import { LINES, withFile } from "../harness/files.js";
import { interleave, median, type Row } from "../harness/measure.js";
import { type Figure, MB } from "../harness/probe.js";
import { locate } from "../harness/programs.js";

const SIZE = 300 * MB;
const DPARVAL = fileURLToPath(new URL("../../packages/cli/bin.mjs", import.meta.url));
const LINES_COMPARED = 2000;
/** A peer is run again, up to five times, while its runs have taken less than this. */
const PEER_NANOSECONDS = 3e9;

type Rival = "DuckDB" | "qj" | "jq" | "the last release";

interface Job {
  readonly name: string;
  readonly ours: readonly string[];
  readonly against: Rival;
  readonly target: number;
  /** `sql` reads from `records`, which has these columns. */
  readonly duckdb?: { readonly columns: string; readonly sql: string };
  /** For jq and qj. With `counts`, the answer is the number of its results. */
  readonly filter?: string;
  readonly counts?: boolean;
  /** The last release's arguments. */
  readonly released?: readonly string[];
}

/** Each filter compares one field, and one of an object. */
function counting(input: string, [field, text]: string[], [object, inner, innerText]: string[]): Job {
  const ours = ["--where", JSON.stringify({ [field]: text, [`${object}.${inner}`]: innerText }), "--count"];
  return {
    name: `count matching ${input}`,
    ours,
    released: ours,
    against: "DuckDB",
    target: 1,
    duckdb: {
      columns: `"${field}": 'VARCHAR', "${object}": 'STRUCT("${inner}" VARCHAR)'`,
      sql: `SELECT count(*) FROM records WHERE "${field}" = '${text}' AND "${object}"."${inner}" = '${innerText}'`,
    },
    filter: `select(.${field} == "${text}" and .${object}.${inner} == "${innerText}") | 1`,
    counts: true,
  };
}

const THREE_FIELDS = ["--select", '{"id":"id","country":"user.country","price":"price"}'];
const REDACT = ["--redact", "$..email"];

const JOBS: Record<"clicks" | "webhooks", readonly Job[]> = {
  clicks: [
    counting("clicks", ["type", "purchase"], ["user", "country", "DE"]),
    {
      name: "select three fields of clicks",
      ours: THREE_FIELDS,
      released: THREE_FIELDS,
      against: "DuckDB",
      target: 1.3,
      duckdb: {
        columns: `id: 'BIGINT', "user": 'STRUCT(country VARCHAR)', price: 'DOUBLE'`,
        sql: 'SELECT id, "user".country, price FROM records',
      },
      filter: "{id, country: .user.country, price}",
    },
    {
      name: "replace one field of clicks",
      ours: ["--redact", "$.user.id"],
      released: ["--redact", "$.user.id"],
      against: "qj",
      target: 5,
      filter: '.user.id = "***"',
    },
    {
      name: "count clicks by a field",
      ours: ["--count-by", "user.country"],
      against: "DuckDB",
      target: 1,
      duckdb: {
        columns: `"user": 'STRUCT(country VARCHAR)'`,
        sql: 'SELECT "user".country AS value, count(*) AS count FROM records GROUP BY 1 ORDER BY 2 DESC',
      },
    },
  ],
  webhooks: [
    counting("webhooks", ["action", "opened"], ["sender", "type", "User"]),
    { name: "redact webhooks", ours: REDACT, released: REDACT, against: "the last release", target: 3 },
  ],
};

function commandsFor(job: Job, file: string, programs: Record<Rival, string | undefined>) {
  const { DuckDB, qj, jq, "the last release": release } = programs;
  const commands: Partial<Record<Rival, string[]>> = {};
  if (job.duckdb && DuckDB) {
    const query = `WITH records AS (FROM read_ndjson('${file.replaceAll("'", "''")}', columns = {${job.duckdb.columns}})) ${job.duckdb.sql}`;
    const copy = `COPY (${query}) TO '/dev/stdout' (FORMAT json)`;
    commands.DuckDB = [DuckDB, "-csv", "-noheader", "-c", job.counts ? query : copy];
  }
  const counted = job.counts ? ["sh", "-c", '"$@" | wc -l', "sh"] : [];
  if (job.filter && qj) commands.qj = [...counted, qj, "-c", job.filter, file];
  if (job.filter && jq) commands.jq = [...counted, jq, "-c", job.filter, file];
  if (job.released && release)
    commands["the last release"] = [process.execPath, release, file, ...job.released];
  return commands;
}

function nanoseconds([program, ...args]: readonly string[]): number {
  const start = performance.now();
  execFileSync(program, args, { stdio: ["ignore", "ignore", "inherit"] });
  return (performance.now() - start) * 1e6;
}

/** How many lines a command prints, and what the first ones mean. */
function answerOf(command: readonly string[], scratch: string) {
  execFileSync("sh", ["-c", '"$@" | cat > "$0"', scratch, ...command]);
  const output = readFileSync(scratch);
  const first: unknown[] = [];
  let lines = 0;
  for (let start = 0, end = 0; start < output.length; start = end + 1) {
    end = output.indexOf("\n", start);
    if (lines++ < LINES_COMPARED) first.push(JSON.parse(output.toString("utf8", start, end)));
  }
  return { lines, first };
}

async function contest(
  job: Job,
  file: string,
  rivals: Partial<Record<Rival, string[]>>,
): Promise<Row | undefined> {
  const { [job.against]: baseline, ...others } = rivals;
  if (baseline === undefined) return undefined;
  const ours = [process.execPath, DPARVAL, file, ...job.ours];
  const scratch = join(file, "../output");
  const expected = answerOf(ours, scratch);
  assert.ok(expected.first[0], `${job.name}: there is no result`);
  for (const [rival, command] of Object.entries(rivals))
    assert.deepEqual(answerOf(command, scratch), expected, `${job.name}: ${rival} gives another result`);

  const row = await interleave(
    `${job.name}, against ${job.against}`,
    () => nanoseconds(baseline),
    () => nanoseconds(ours),
    job.target,
    job.against === "qj" ? 3 : undefined,
  );
  const peers = Object.entries<string[]>(others).map(([peer, command]) => {
    const times: number[] = [];
    while (times.length < 5 && times.length * (times[0] ?? 0) < PEER_NANOSECONDS)
      times.push(nanoseconds(command));
    return [peer, row.baseline / median(times)];
  });
  return { ...row, peers: Object.fromEntries(peers) };
}

/** With a reader that takes nothing for the first two seconds. */
function peakMemory(file: string, threads: number): Figure {
  const report = "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
  const command = [
    process.execPath,
    "--import",
    report,
    DPARVAL,
    file,
    ...REDACT,
    "--threads",
    String(threads),
  ];
  const { stderr } = spawnSync("sh", ["-c", '"$@" | (sleep 2; cat > /dev/null)', "sh", ...command], {
    encoding: "utf8",
  });
  return {
    name: `redact webhooks for a slow reader: peak memory, ${threads === 1 ? "1 thread" : `${threads} threads`}`,
    value: (Number(stderr.trim().split("\n").at(-1)) * 1024) / MB,
    unit: " MB",
    limit: 100 + 50 * threads,
  };
}

/** `DPARVAL_ROWS` may be a pattern for the names of the rows to run. */
export async function* commandRows(withPeers: boolean): AsyncGenerator<Row | Figure> {
  const wanted = new RegExp(process.env.DPARVAL_ROWS ?? "");
  const programs = {
    DuckDB: await locate("duckdb"),
    qj: findProgram("qj"),
    jq: withPeers ? await locate("jq") : undefined,
    "the last release": releasedCommand(),
  };
  if (programs.qj === undefined)
    console.error("qj is left out: `cargo install qj --locked` puts it on PATH.");

  for (const input of ["clicks", "webhooks"] as const) {
    const jobs = JOBS[input].filter(({ name }) => wanted.test(name));
    if (jobs.length === 0) continue;
    yield* await withFile(documents(`${input}.ndjson`), LINES, SIZE, async (file) => {
      const results: (Row | Figure | undefined)[] = [];
      for (const job of jobs) {
        const rivals = commandsFor(job, file, programs);
        const baseline = rivals[job.against];
        results.push(await contest(job, file, withPeers || !baseline ? rivals : { [job.against]: baseline }));
        if (job.ours === REDACT) results.push(peakMemory(file, 1), peakMemory(file, 2));
      }
      return results.filter((result) => result !== undefined);
    });
  }
}
