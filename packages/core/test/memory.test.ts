// Each case runs the built package in a process with a small heap.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, it } from "vitest";

const core = new URL("../dist/index.mjs", import.meta.url).href;

async function run(heapMb: number, job: (core: never) => unknown): Promise<unknown> {
  const script = `console.log(JSON.stringify(await (${job})(await import(${JSON.stringify(core)}))))`;
  const flags = [`--max-old-space-size=${heapMb}`, "--expose-gc", "--input-type=module", "--eval", script];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, flags);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

it("[P4] a patch that doubles its document is refused within a small heap", async () => {
  const refusal = await run(128, ({ Value }) => {
    const value = Value.fromText('{"a":1}');
    try {
      value.patch(Array.from({ length: 24 }, (_, i) => ({ op: "copy", from: "", path: `/k${i}` })));
    } catch (error) {
      return [error.name, value.text()];
    }
  });
  expect(refusal).toEqual(["RangeError", '{"a":1}']);
});

it("[E5] Value.from of many records fits the heap that JSON.stringify needs", async () => {
  const results = await run(128, ({ Value }) => {
    const records = Array.from({ length: 500_000 }, (_, id) => ({ id, name: "a name", tags: ["é"] }));
    const { length } = JSON.stringify(records);
    const plain = Value.from(records).text().length;
    records.push(Value.from(1));
    return [plain - length, Value.from(records).bytes().length - length];
  });
  expect(results).toEqual([0, 500_002]);
});

it("[V3] a kept error does not keep its input", async () => {
  const kept = await run(64, async ({ Value }) => {
    const inputs = [];
    const broken = () => {
      const bytes = Buffer.alloc(10_000, "x");
      inputs.push(new WeakRef(bytes));
      return bytes;
    };
    const errors = [Value.fromBytes(broken()).error()];
    for (const use of [
      (bytes) => Value.parse(bytes),
      (bytes) => Value.fromBytes(bytes, { trusted: true }).error(),
    ]) {
      try {
        errors.push(use(broken()));
      } catch (error) {
        errors.push(error);
      }
    }
    await new Promise(setImmediate);
    gc();
    return errors.map((error, i) => `${error.name} ${inputs[i].deref() !== undefined}`);
  });
  expect(kept).toEqual(Array(3).fill("InvalidJson false"));
});

it.each([
  ["duplicate", 2],
  ["detach", 1],
  ["valueOf", 50],
])("[E5] a member that is passed down a stream by %s() keeps %i events", async (method, expected) => {
  const job = async ({ Value }, method) => {
    const inputs = [];
    const event = () => {
      const bytes = Buffer.from('{"status":{"code":1}}');
      inputs.push(new WeakRef(bytes));
      return Value.fromBytes(bytes);
    };
    globalThis.last = event();
    const advance = () => {
      const next = event();
      next.set("previous", last.get("status")[method]());
      last = next;
    };
    while (inputs.length < 50) advance();
    await new Promise(setImmediate);
    gc();
    return inputs.filter((input) => input.deref()).length;
  };
  expect(await run(64, `(core) => (${job})(core, "${method}")`)).toBe(expected);
});

it("[E5] a Value that is put into many others does not keep them", async () => {
  const kept = await run(64, async ({ Value }) => {
    globalThis.shared = Value.from({ a: 1 });
    const holders = [0, 1, 2].map(() => {
      const bytes = Buffer.from("{}");
      Value.fromBytes(bytes).set("wrapped", { shared });
      return new WeakRef(bytes);
    });
    await new Promise(setImmediate);
    gc();
    return holders.filter((holder) => holder.deref()).length;
  });
  expect(kept).toBe(0);
});

it.each(["{}", '{"next":0}'])(
  "[E5] a Value that is replaced by its new member keeps nothing of %s",
  async (text) => {
    const job = async ({ Value }, text) => {
      const inputs = [];
      globalThis.doc = Value.fromText(text);
      const advance = () => {
        const bytes = Buffer.from(text);
        inputs.push(new WeakRef(bytes));
        doc.set("next", Value.fromBytes(bytes));
        doc.set("", doc.get("next"));
      };
      while (inputs.length < 50) advance();
      await new Promise(setImmediate);
      gc();
      return inputs.filter((input) => input.deref()).length;
    };
    expect(await run(64, `(core) => (${job})(core, '${text}')`)).toBe(1);
  },
);

it("[J3] a JSONPath remove of many matches fits the heap that JSON.parse needs", async () => {
  const job = ({ Value, compileJsonPath }) => {
    const value = Value.fromText(`[${'{"id":1,"user":{"email":"a@example.com"}},'.repeat(500_000)}0]`);
    return [compileJsonPath("$..email").remove(value), value.bytes().length];
  };
  expect(await run(80, job)).toEqual([500_000, 500_000 * '{"id":1,"user":{}},'.length + 3]);
});

it("[P3] a history that is trimmed as it grows keeps only its last few events", async () => {
  const kept = await run(64, async ({ Value }) => {
    const inputs = [];
    globalThis.last = Value.from({});
    const advance = () => {
      const bytes = Buffer.from("{}");
      inputs.push(new WeakRef(bytes));
      const next = Value.from({ event: Value.fromBytes(bytes), previous: last });
      last.remove("previous");
      last = next;
    };
    while (inputs.length < 50) advance();
    await new Promise(setImmediate);
    gc();
    return inputs.filter((input) => input.deref()).length;
  });
  expect(kept).toBeLessThanOrEqual(4);
});
