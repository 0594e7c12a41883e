import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { serverAvailable } from "@dparval/testkit/servers";
import { expect, it } from "vitest";

async function linesOf(example: string): Promise<string[]> {
  const script = fileURLToPath(new URL(`../${example}`, import.meta.url));
  const run = promisify(execFile)(process.execPath, ["--import", "tsx", script], { timeout: 110_000 });
  return (await run).stdout.trimEnd().split("\n");
}

it("the export is filtered and edited, and its other bytes stay", async () => {
  const redacted = '"redacted":{"$date":"2024-04-01T00:00:00Z"}}';
  expect(await linesOf("mongo-export.ts")).toEqual([
    '{"_id":{"$oid":"65a000000000000000000001"},"placed":{"$date":"2024-03-01T09:30:00Z"},' +
      `"total":{"$numberDecimal":"120.50"},"trace":9007199254740993,${redacted}`,
    `{"_id":{"$oid":"65a000000000000000000004"},"placed":{"$date":1709460000000},"total":100.0,"trace":4,${redacted}`,
  ]);
});

it.runIf(await serverAvailable("mongo"))(
  "no payment is lost, and a save keeps another writer's edit",
  async () => {
    expect(await linesOf("mongo-live.ts")).toEqual([
      '{"_id":"ada","cents":1000,"note":"moved house","status":"checked"}, where cents is a long',
    ]);
  },
);
