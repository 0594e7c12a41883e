import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { serverAvailable } from "@dparval/testkit/servers";
import { expect, it } from "vitest";

it.runIf(await serverAvailable("kafka"))("the Kafka pipeline filters, edits and forwards", async () => {
  const script = fileURLToPath(new URL("../kafka-pipeline.ts", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", script], {
    timeout: 110_000,
  });
  expect(stdout.trimEnd().split("\n")).toEqual([
    'counts: {"seen":1005,"matched":2,"invalid":1,"tombstones":1}',
    'forwarded ada: {"type":"order","id":9007199254740993,"total":120.50,"review":true}',
    'forwarded eve: {"type":"order","id":9007199254740997,"total":1e3,"review":true}',
    expect.stringMatching(/^dead letter cy: .*partition 0, offset 1002\..*cut short/),
  ]);
});
