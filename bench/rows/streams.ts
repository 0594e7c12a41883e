// Whole files, through the library. Each run is a process of its own.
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
