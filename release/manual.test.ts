// Follows the README's install steps outside the checkout, and runs the manual's recipes there, exactly as printed.
import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { serverAvailable, startKafka, startRedis } from "../packages/testkit/src/servers.js";
import { checkout, install, newProject, run } from "./support/project.js";

const read = (page: string) => readFileSync(join(checkout, page), "utf8");
const blocksOf = (text: string, language: string) =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms")), ([, code]) => code);
const sectionOf = (page: string, title: string) =>
  read(page)
    .split(/^## /m)
    .find((section) => section.startsWith(title));
/** The lines that are only a comment say what a recipe prints. */
const promisedBy = (code: string, mark: string) =>
  code.split("\n").flatMap((line) => (line.startsWith(mark) ? [line.slice(mark.length)] : []));

const home = newProject();
const project = join(home, "app");
const load = createRequire(join(project, "package.json"));

/** `npm install -g` goes into a folder of the test's own. */
async function shell(script: string, folder = project): Promise<string> {
  const settings = [`REPO=${checkout}`, `npm_config_prefix=${home}`, `PATH=${home}/bin:${process.env.PATH}`];
  const output = await run(folder, "env", ...settings, "bash", "-e", "-o", "pipefail", "-c", script);
  return output.replaceAll("\r\n", "\n");
}

beforeAll(async () => {
  mkdirSync(join(project, "logs"), { recursive: true });
  writeFileSync(join(project, "package.json"), '{ "name": "app", "private": true }');
  for (const steps of blocksOf(sectionOf("README.md", "Install"), "sh")) await shell(steps);
  await install(project, "--ignore-scripts", "ioredis", "iovalkey", "@confluentinc/kafka-javascript");

  // The files that the recipes read. The page of recipes makes its own.
  await shell(blocksOf(read("docs/recipes.md"), "sh")[0]);
  const [records] = blocksOf(read("docs/command.md"), "json");
  writeFileSync(join(project, "app.jsonl"), records);
  for (const [i, line] of records.split(/(?<=\n)/).entries())
    writeFileSync(join(project, `logs/${i}.jsonl.gz`), gzipSync(line));
  const orders = ["2024-02-29", "2024-03-01"].map((day) =>
    load("mongodb").BSON.serialize({ placed: new Date(day) }),
  );
  writeFileSync(join(project, "orders.bson.gz"), gzipSync(Buffer.concat(orders)));
});

it("the packages load beside the newest clients, with no peer out of range", async () => {
  await shell("npm ls");
  for (const name of ["core", "redis", "kafka", "mongo", "testkit/matchers"])
    expect(Object.keys(load(`@dparval/${name}`))).not.toEqual([]);
});

it.each(
  [
    ["README.md", sectionOf("README.md", "What it does")],
    ...["docs/recipes.md", "docs/command.md", "packages/cli/README.md"].map((page) => [page, read(page)]),
  ].flatMap(([page, text]) => blocksOf(text, "sh").map((recipe) => [page, recipe.split("\n")[0], recipe])),
)("%s: %s", async (_page, _title, recipe) => {
  expect(await shell(recipe)).toBe(promisedBy(recipe, "# ").join("\n"));
});

it("the README's way to run the command in a clone prints only the records", async () => {
  const [, start] = /`(npm start [^`]*--)`/.exec(read("README.md"));
  expect(await shell(`${start} ../app/app.jsonl level`, join(home, "dparval"))).toBe('"info"\n"debug"');
});

function saveProgram(title: string): string {
  const [program] = blocksOf(sectionOf("docs/recipes.md", title), "js");
  writeFileSync(join(project, "recipe.mjs"), program);
  return program;
}

it.runIf(await serverAvailable("redis"))("the recipe that caches a query", async () => {
  const { url, stop } = await startRedis();
  onTestFinished(stop);
  const program = saveProgram("Cache a query");
  expect(await shell(`REDIS_URL=${url} node recipe.mjs`)).toBe(promisedBy(program, "// ").join("\n"));
});

it.runIf(await serverAvailable("kafka"))("the recipe that cleans a topic", async () => {
  const { brokers, stop } = await startKafka();
  onTestFinished(stop);
  const [input, output] = promisedBy(saveProgram("Clean a Kafka"), "// ").map((line) =>
    line.replace(/^\S+ +/, ""),
  );
  const kafka = new (load("kafkajs").Kafka)({ brokers, logLevel: 0 });
  const clients = [kafka.admin(), kafka.producer(), kafka.consumer({ groupId: "check" })];
  const [admin, producer, consumer] = clients;
  await Promise.all(clients.map((client) => client.connect()));
  onTestFinished(() => Promise.all(clients.map((client) => client.disconnect())));
  const topics = ["logs", "logs.clean", "logs.bad"];
  await admin.createTopics({ topics: topics.map((topic) => ({ topic })), waitForLeaders: false });
  const patiently = { timeout: 90_000, interval: 200 };
  for (const topic of topics)
    await expect.poll(() => admin.fetchTopicOffsets(topic), patiently).toHaveLength(1);
  await producer.send({ topic: "logs", messages: [{ value: input }] });

  const env = { ...process.env, BROKER: brokers[0] };
  const cleaner = spawn(process.execPath, ["recipe.mjs"], { cwd: project, env, stdio: "ignore" });
  onTestFinished(() => cleaner.kill());
  const cleaned = [];
  await consumer.subscribe({ topic: "logs.clean", fromBeginning: true });
  await consumer.run({ eachMessage: async ({ message }) => cleaned.push(String(message.value)) });
  await expect.poll(() => cleaned, patiently).toEqual([output]);
});
