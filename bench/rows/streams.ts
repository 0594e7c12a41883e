// Whole files, through the library and through the command. Each run is a process of its own.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { installCondaPackage } from "../../packages/testkit/src/servers/conda.js";
import { findProgram } from "../../packages/testkit/src/servers/path.js";
import { documents } from "../harness/corpus.js";
import { type Layout, LINES, withFile } from "../harness/files.js";
import { agreeing, interleave, type Outcome, type Row } from "../harness/measure.js";
import { type Figure, MB, probe } from "../harness/probe.js";

const SIZE = 300 * MB;
/** The peers are slow, so they and their baseline get a smaller file, once. */
const PEER_SIZE = 30 * MB;
const NESTED: Layout = { before: '{"meta":{"page":1},"data":[', between: ",", after: "]}" };

interface Count extends Outcome {
  readonly peak: number;
}

export async function* streamRows(withPeers: boolean): AsyncGenerator<Row | Figure> {
  const clicks = documents("clicks.ndjson");
  for (const { name, layout, baseline, target, rounds, mostMemory } of [
    { name: "small records, against readline", layout: LINES, baseline: "readline", target: 4, rounds: 5 },
    {
      name: "nested array, against @streamparser/json",
      layout: NESTED,
      baseline: "@streamparser/json",
      target: 10,
      rounds: 1,
      mostMemory: 120,
    },
  ]) {
    const counting = (file: string) =>
      agreeing((side) => probe<Count>("count-clicks", [side, layout === NESTED ? "nested" : "lines", file]));
    const { row, runs } = await withFile(clicks, layout, SIZE, async (file) => {
      const { runs, round } = counting(file);
      return { runs, row: await interleave(name, round(baseline), round("ours"), target, rounds) };
    });
    const peer = (file: string) => {
      const { round } = counting(file);
      return { "stream-json": round(baseline)() / round("stream-json")() };
    };
    yield { ...row, peers: withPeers ? await withFile(clicks, layout, PEER_SIZE, peer) : {} };
    const peak = Math.max(...runs.filter((run) => run.side === "ours").map((run) => run.peak));
    yield {
      name: `${name.split(",")[0]}: peak resident memory`,
      value: peak / MB,
      unit: " MB",
      limit: mostMemory,
    };
  }
}

const PROGRAMS = {
  duckdb: ["duckdb-cli", "1.5.1"],
  jq: ["jq", "1.8.2"],
  jaq: ["jaq", "2.3.0"],
} as const;

/** The program on PATH, or else from conda-forge. Where neither can be had, it is left out with a notice. */
export async function locate(program: keyof typeof PROGRAMS): Promise<string | undefined> {
  const [packageName, version] = PROGRAMS[program];
  const advice = `${program} is left out: put it or micromamba on PATH.`;
  try {
    return (
      findProgram(program) ?? join(await installCondaPackage(packageName, version, advice), "bin", program)
    );
  } catch (error) {
    console.error((error as Error).message);
    return undefined;
  }
}

/** The number that a command prints, and the CPU time of all its threads, in user and system mode. */
function runCommand(command: readonly string[]): Outcome {
  const lines = execFileSync("sh", ["-c", '"$@" && times', "sh", ...command], { encoding: "utf8" })
    .trim()
    .split("\n");
  const seconds = [...lines[lines.length - 1].matchAll(/(\d+)m([\d.]+)s/g)].map(
    ([, m, s]) => 60 * Number(m) + Number(s),
  );
  return { answer: Number(lines[0]), milliseconds: (seconds[0] + seconds[1]) * 1000 };
}

export async function* commandRows(withPeers: boolean): AsyncGenerator<Row> {
  const duckdb = await locate("duckdb");
  if (duckdb === undefined) return;
  const others = withPeers ? { jq: await locate("jq"), jaq: await locate("jaq") } : {};
  const dparval = fileURLToPath(new URL("../../packages/cli/bin.mjs", import.meta.url));

  // Each filter compares one field, and one of an object.
  for (const [input, [field, text], [object, inner, innerText]] of [
    ["clicks", ["type", "purchase"], ["user", "country", "DE"]],
    ["webhooks", ["action", "opened"], ["sender", "type", "User"]],
  ] as const) {
    const where = JSON.stringify({ [field]: text, [`${object}.${inner}`]: innerText });
    const columns = `{"${field}": 'VARCHAR', "${object}": 'STRUCT("${inner}" VARCHAR)'}`;
    const condition = `"${field}" = '${text}' AND "${object}"."${inner}" = '${innerText}'`;
    const filter = `reduce (inputs | select(.${field} == "${text}" and .${object}.${inner} == "${innerText}")) as $x (0; . + 1)`;

    yield await withFile(documents(`${input}.ndjson`), LINES, SIZE, async (file) => {
      const sql = `SELECT count(*) FROM read_ndjson('${file.replaceAll("'", "''")}', columns = ${columns}) WHERE ${condition}`;
      const { round } = agreeing((side) => {
        if (side === "ours")
          return runCommand([process.execPath, dparval, file, "--where", where, "--count"]);
        return runCommand(
          side === duckdb ? [duckdb, "-csv", "-noheader", "-c", sql] : [side, "-n", filter, file],
        );
      });
      const row = await interleave(
        `count ${input}: CPU time, against DuckDB`,
        round(duckdb),
        round("ours"),
        1,
      );
      const peers: Record<string, number> = {};
      for (const [name, program] of Object.entries(others))
        if (program) peers[name] = row.baseline / round(program)();
      return { ...row, peers };
    });
  }
}
