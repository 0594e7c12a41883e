import { execFile, execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { serverAvailable } from "@dparval/testkit/servers";
import { expect, it } from "vitest";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

const LOG = '{"level":"info","msg":"ada@example.com from 10.0.0.7","token":"t1","ms":1.50,"debug":{}}';
const CLEAN = '{"level":"info","message":"*** from ***","token":"***","ms":1.50,"env":"prod"}';

it("the Kafka example's steps run on a file, through the command", () => {
  const args = ["-", "--transform", here("../kafka-scrub.mjs")];
  const output = execFileSync(here("../node_modules/.bin/dparval"), args, {
    input: `${LOG}\n`,
    encoding: "utf8",
  });
  expect(output).toBe(`${CLEAN}\n`);
});

// Without CI, the Kafka adapter's tests kill such a worker, on a broker that is running already.
it.runIf(process.env.CI && (await serverAvailable("kafka")))(
  "the Kafka example scrubs every log, though a worker is killed",
  async () => {
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ["--import", "tsx", here("../kafka-pipeline.ts")],
      {
        timeout: 110_000,
      },
    );
    expect(stdout.trimEnd().split("\n")).toEqual([
      "Two workers have one partition each.",
      "The first is killed.",
      "The second has both partitions.",
      expect.stringMatching(/^10000 logs gave 8999 clean ones, and \d+ repeats\.$/),
      `in:  ${LOG}`,
      `out: ${CLEAN}`,
      expect.stringMatching(/^dead letter: Cannot read the message at logs-.*cut short/),
    ]);
  },
);
