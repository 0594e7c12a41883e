// Installs the built package by hand, away from the workspace, where kafkajs cannot be found.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

function project(source: string, links: Record<string, string> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "dparval-kafka-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const part of ["package.json", "dist"])
    cpSync(here(`../${part}`), join(cwd, "node_modules/@dparval/kafka", part), { recursive: true });
  const all = { "@dparval/core": "../../core", "@types/node": "../../../node_modules/@types/node", ...links };
  for (const [name, target] of Object.entries(all)) {
    const link = join(cwd, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(realpathSync(here(target)), link);
  }
  for (const file of ["main.mts", "main.cts"]) writeFileSync(join(cwd, file), source);
  const node = (...args: string[]) => {
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
    return stdout + stderr;
  };
  const flags = "--strict --module nodenext --types node --lib es2023 --skipDefaultLibCheck".split(" ");
  return { node, typeErrors: node(tsc, ...flags, "main.mts", "main.cts") };
}

it("has working code, and types that follow a message's, without a client", () => {
  const { node, typeErrors } = project(`
    import { filtered, fromKafka, type Match, toKafka } from "@dparval/kafka";
    const value = fromKafka({ value: new TextEncoder().encode("[1]") });
    if (value) console.log(toKafka(value).value.toString());

    interface Order { total: number }
    const loose = (match: Match) => toKafka(match.value);
    filtered<Order>({ eachMessage: loose });
    filtered<Order>({
      // @ts-expect-error: no such path
      where: (value) => value.get("totl") !== undefined,
      eachMatches: ([match]) => {
        match.value.set("total", 1);
        // @ts-expect-error: not a number
        match.value.set("total", "1");
        loose(match);
      },
    });
    // @ts-expect-error: no such path
    fromKafka<Order>({ value: null })?.get("totl");
    fromKafka({ value: null })?.get("totl");
    // @ts-expect-error: one handler or the other
    () => filtered({ eachMessage() {}, eachMatches() {} });`);
  expect(typeErrors).toBe("");
  expect([node("main.mjs"), node("main.cjs")]).toEqual(["[1]\n", "[1]\n"]);
});

it.runIf(process.env.CI)("has types that fit those of each client", () => {
  const source = `
    import { deadLetter, filtered, forward, fromKafka, toKafka } from "@dparval/kafka";
    import type { KafkaJS } from "@confluentinc/kafka-javascript";
    import type { Consumer, KafkaMessage, Producer } from "kafkajs";

    (consumer: Consumer, producer: Producer) => {
      const run = filtered({
        onInvalid: deadLetter(producer, "bad"),
        eachMessage: ({ value, message }) => {
          const theirs: KafkaMessage = message;
          return producer.send({ topic: "t", messages: [toKafka(value), toKafka(fromKafka(theirs)), message] });
        },
      });
      consumer.run(run);
      consumer.run({ ...run, autoCommit: false, partitionsConsumedConcurrently: 3 });
      consumer.run(forward({ producer, topic: "t", transform: (value) => value }));
    };

    (consumer: KafkaJS.Consumer, producer: KafkaJS.Producer) => {
      const run = filtered({
        whereMessage: ({ key, headers }) => key !== null && headers?.type !== undefined,
        onInvalid: deadLetter(producer, "bad"),
        eachMatches: (matches) => producer.send({ topic: "t", messages: matches.map(({ value }) => toKafka(value)) }),
      });
      consumer.run(run);
      consumer.run({ ...run, partitionsConsumedConcurrently: 3 });
      consumer.run(forward({ producer, consumer, topic: "t", exactlyOnce: true }));
    };`;
  const clients = ["kafkajs", "@confluentinc/kafka-javascript"];
  const links = Object.fromEntries(clients.map((name) => [name, `../node_modules/${name}`]));
  expect(project(source, links).typeErrors).toBe("");
});
