import { NOT_JSON, OBJECT, Value } from "@dparval/core";
import { describe, expect, it } from "vitest";
import { planSuite } from "../src/conformance/plan.js";
import { type Backend, describeBackend } from "../src/index.js";
import { memoryBackend } from "./support/memory.js";
import { runVitest } from "./support/processes.js";

describeBackend(memoryBackend());

async function outcomes(backend: Backend) {
  const result = { passed: [] as string[], failed: [] as string[], skipped: [] as string[] };
  for (const [group, cases] of planSuite(backend)) {
    for (const { title, skippedFor, run } of cases) {
      const outcome = skippedFor.length
        ? "skipped"
        : await run().then(
            () => "passed",
            () => "failed",
          );
      result[outcome].push(`${group}: ${title}`);
    }
  }
  return result;
}

/** Spoils what is stored, leaving alone the bytes that `replace` does not match. */
function rewriting(pattern: RegExp, replace: (match: string) => string) {
  return memoryBackend((bytes) => Buffer.from(bytes.toString("latin1").replace(pattern, replace), "latin1"));
}

function spoiled(changes: (faithful: ReturnType<typeof memoryBackend>) => Partial<Backend>): Backend {
  const faithful = memoryBackend();
  return { ...faithful, ...changes(faithful) };
}

const EVERY_LIMITATION = [
  ...["spacing", "escapes", "number-spelling", "key-order", "repeated-keys", "non-object-roots"],
  ...["numbers-past-64-bits", "nul-in-keys", "lone-surrogates", "non-json", "non-utf8", "large-payloads"],
];

describe("the suite catches, whatever it says it cannot keep, a backend that", () => {
  it.each<[string, Backend, string]>([
    [
      "rounds numbers",
      rewriting(/\d{16,19}\b/g, (digits) => BigInt(Number(digits)).toString()),
      "payloads: reads integers of up to 64 bits",
    ],
    [
      "drops edits",
      spoiled((memory) => ({
        write: (key, value) => value.changes().length > 0 || memory.write(key, value),
      })),
      "edits through write: stores a replaced member",
    ],
    [
      "drops only removals, and only in update",
      spoiled((memory) => ({
        update: (key, edit) =>
          memory.update(key, (stored) => {
            const copy = stored.duplicate();
            edit(copy);
            stored.patch(copy.changes().filter(({ op }) => op !== "remove"));
          }),
      })),
      "edits through update: stores a removed member",
    ],
    [
      "ignores a view's offset",
      spoiled((memory) => ({
        write: (key, value) => memory.writeRaw(key, new Uint8Array(value.bytes().buffer)),
      })),
      "writing: writes a plain Uint8Array view with an offset",
    ],
    [
      "decodes as Latin-1",
      memoryBackend((bytes) => bytes.toString("latin1")),
      "payloads: reads Unicode in strings and keys",
    ],
    ["turns [] into {}", rewriting(/\[\]/g, () => "{}"), "payloads: reads an empty array as a member"],
    [
      "adds an id",
      rewriting(/^\{(?=")/, () => '{"_id":1,'),
      "reading: lists the payload's members and no others",
    ],
    [
      "gives null for absent",
      spoiled((memory) => ({ read: (key) => memory.read(key) ?? Value.from(null) })),
      "reading: gives undefined for an absent payload",
    ],
    [
      "reads into one reused buffer",
      spoiled((memory) => {
        const shared = Buffer.alloc(10_000);
        return {
          read(key) {
            const bytes = memory.store.get(key);
            return bytes && Value.fromBytes(shared.subarray(0, bytes.copy(shared)));
          },
        };
      }),
      "reading: leaves a Value as it was when later ones arrive",
    ],
  ])("%s", async (_, backend, caughtBy) => {
    const { failed, passed } = await outcomes({ ...backend, cannotKeep: EVERY_LIMITATION });
    expect(failed).toContain(caughtBy);
    // It fails for its fault, and not because the stand-in is broken through and through.
    expect(passed.length).toBeGreaterThan(0);
  });
});

describe("a loss fails the suite until it is declared:", () => {
  const refusing = (isRefused: (bytes: Buffer) => boolean) =>
    memoryBackend((bytes) => {
      if (isRefused(bytes)) throw new Error("Refused");
      return bytes;
    });
  const rootType = (bytes: Buffer) => Value.fromBytes(bytes).type();

  it.each<[string, Backend]>([
    ["spacing", rewriting(/^ \{\s+/, () => "{")],
    ["escapes", rewriting(/\\u00E9/g, () => String.raw`\u00e9`)],
    ["number-spelling", rewriting(/1\.10/g, () => "1.1")],
    ["key-order", rewriting(/"z":1,"10":2/, () => '"10":2,"z":1')],
    ["repeated-keys", rewriting(/"twice":1,/, () => "")],
    ["non-object-roots", refusing((bytes) => ![NOT_JSON, OBJECT].includes(rootType(bytes)))],
    ["numbers-past-64-bits", refusing((bytes) => /(?<![.\d])\d{20}|1e400/.test(bytes.toString()))],
    ["nul-in-keys", refusing((bytes) => /\\u0000\w*":/.test(bytes.toString()))],
    ["lone-surrogates", rewriting(/\\ud800/, () => String.raw`\ufffd`)],
    ["non-json", refusing((bytes) => rootType(bytes) === NOT_JSON)],
    ["non-utf8", memoryBackend((bytes) => bytes.toString())],
    ["large-payloads", memoryBackend((bytes) => bytes.subarray(0, 2 << 20))],
  ])("%s", async (limitation, backend) => {
    const others = EVERY_LIMITATION.filter(
      (other) => other !== limitation && !(limitation === "non-utf8" && other === "non-json"),
    );
    expect((await outcomes({ ...backend, cannotKeep: others })).failed).not.toEqual([]);
    const large = limitation === "large-payloads" ? [] : ["large-payloads"];
    expect((await outcomes({ ...backend, cannotKeep: [limitation, ...large] })).failed).toEqual([]);
  });
});

describe("describeBackend", () => {
  it("skips nothing unless told to, and removes its keys even when cases fail", async () => {
    const backend = memoryBackend((bytes) => bytes.subarray(0, 20));
    const { skipped, failed } = await outcomes(backend);
    expect(skipped).toEqual([]);
    expect(failed).not.toEqual([]);
    expect([...backend.store.keys()]).toEqual([]);
  });

  it("fails a real vitest run, and shows each skip with its reason", async () => {
    const vitest = runVitest("rounding", { NO_COLOR: "1" }, "--reporter=verbose");
    expect(await vitest.exited).toBe(1);
    expect(vitest.stdout).toMatch(/× .*memory conformance > payloads > reads integers of up to 64 bits/);
    expect(vitest.stdout).toMatch(/↓ .*reads megabytes of records \(cannot keep large-payloads\)/);
  });

  it("names a missing method and a misspelt limitation", () => {
    expect(() => describeBackend({ ...memoryBackend(), remove: undefined })).toThrow(
      "Backend memory has no remove()",
    );
    expect(() => describeBackend({ ...memoryBackend(), cannotKeep: ["spaces"] })).toThrow(
      /unknown "spaces".*spacing/,
    );
  });
});
