import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Long, MongoClient } from "mongodb";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { askMongo } from "../../testkit/src/servers/mongo.js";
import { bsonType, MongoValues, UpdateConflict, UpdateOutcomeUnknown } from "../src/index.js";
import { throughProxy } from "./support/faults.js";
import { hasMongo, hasOwnMongo, startReplicaSet, useMongo } from "./support/server.js";

const CALLS = process.env.CI ? 1000 : 400;
const increment = (value) => value.set("n", value.path("n").asNumber() + 1);

describe.runIf(hasMongo)("update", () => {
  const mongo = useMongo();

  async function holding(document = {}, collection = mongo.newCollection()) {
    await collection.insertOne({ _id: 1, n: 0, ...document });
    return {
      collection,
      values: new MongoValues(collection),
      count: async () => (await collection.findOne()).n,
    };
  }

  it("gives the saved Value, with its types, or undefined", async () => {
    const { values } = await holding({ n: Long.ONE, "a.b": { $x: "$n" }, r: /a/, at: new Date(0) });
    const saved = await values.update({ n: 1 }, increment);
    expect([saved.text(), await values.save(saved)]).toEqual([`${await values.findOne()}`, false]);
    expect([saved.path("n").asNumber(), bsonType((await values.findOne()).path("n"))]).toEqual([2, "long"]);
    expect(await values.update({ n: 1 }, () => expect.unreachable())).toBeUndefined();
  });

  it.each([
    ["changed a field that it only read", { $set: { price: "b" } }],
    ["changed only its case, under a collation that ignores case", { $set: { price: "A" } }],
    ["added a field", { $set: { extra: null } }],
    ["removed a null", { $unset: { nothing: "" } }],
  ])("starts again when another writer has %s", async (_, theirs) => {
    const caseless = await mongo.db.createCollection(
      `${Object.entries(theirs).map(JSON.stringify)}`.replace(/\W/g, ""),
      {
        collation: { locale: "en", strength: 2 },
      },
    );
    const { collection, values, count } = await holding({ price: "a", nothing: null }, caseless);
    let runs = 0;
    await values.update({}, async (value) => {
      if (runs++ === 0) await collection.updateOne({}, theirs);
      increment(value);
    });
    expect([runs, await count()]).toEqual([2, 1]);
  });

  it("runs 100 updates of one document in turn, and hands each job to one worker", async () => {
    const { collection, values, count } = await holding();
    const edit = vi.fn(increment);
    await Promise.all(Array.from({ length: 100 }, () => values.update({ _id: 1 }, edit)));
    expect([await count(), edit.mock.calls.length < 200]).toEqual([100, true]);
    await collection.insertMany([2, 3, 4].map((_id) => ({ _id, n: 0 })));
    const taken = await Promise.all(
      [1, 2, 3, 4].map(() => values.update({ n: 0 }, increment, { sort: { _id: 1 } })),
    );
    expect(taken.map((job) => job?.path("_id").asNumber()).sort()).toEqual([2, 3, 4, undefined]);
  });

  it("writes nothing when it gives up, is aborted or is misused", async () => {
    const { collection, values, count } = await holding();
    const loses = async (value) => {
      await collection.updateOne({}, { $inc: { theirs: 1 } });
      increment(value);
    };
    await expect(values.update({}, loses, { maxAttempts: 3 })).rejects.toThrow(UpdateConflict);
    expect((await collection.findOne()).theirs).toBe(3);
    const controller = new AbortController();
    const aborts = (value) => [increment(value), controller.abort(new Error("enough"))].length;
    await expect(values.update({}, aborts, { signal: controller.signal })).rejects.toThrow(/^enough$/);
    await expect(values.update({}, () => new Promise(() => {}), { timeoutMS: 50 })).rejects.toThrow(
      "Timed out",
    );
    await expect(values.update({}, () => ({ n: 1 }))).rejects.toThrow("edit the document in place");
    await expect(values.update(undefined, increment)).rejects.toThrow("takes a query");
    await expect(values.update({}, increment, { projection: { n: 1 } })).rejects.toThrow(
      "no option projection",
    );
    await expect(values.update({}, increment, { maxAttempts: 0 })).rejects.toThrow(RangeError);
    await expect(values.update({}, increment, { writeConcern: { w: 0 } })).rejects.toThrow("w: 0");
    await collection.updateOne({}, [{ $set: { far: { $toDate: Long.fromNumber(9e15) } } }]);
    await expect(values.update({}, increment)).rejects.toThrow('"far" cannot be BSON');
    expect(await count()).toBe(0);
  });

  it("lets withTransaction try again", async () => {
    const { collection, values, count } = await holding();
    let runs = 0;
    const edit = async (value) => {
      if (runs++ === 0) await collection.updateOne({}, { $inc: { n: 1 } });
      increment(value);
    };
    await mongo.client.withSession((session) =>
      session.withTransaction(() => values.update({}, edit, { session })),
    );
    expect([runs, await count()]).toEqual([2, 2]);
  });

  it.runIf(hasOwnMongo)(
    "applies an edit once when replies are lost, and says when it cannot tell",
    async () => {
      const { collection, count } = await holding();
      const { proxy, proxied } = await throughProxy(mongo, collection);
      const values = new MongoValues(proxied);
      proxy.faults.push("drop reply");
      await values.update({}, increment);
      proxy.faults.push("drop reply", "drop reply");
      await expect(values.update({}, increment)).rejects.toThrow(UpdateOutcomeUnknown);
      expect(await count()).toBe(2);
      await values.update({}, increment);
      proxy.faults.push("hold");
      await expect(values.update({}, increment, { timeoutMS: 1000 })).rejects.toThrow(UpdateOutcomeUnknown);
      await values.update({}, increment);
      await proxy.deliver();
      expect(await count()).toBe(4);
    },
  );
});

it.runIf(hasOwnMongo)(
  "4 processes count exactly, through lost replies, a step-down and a killed primary",
  async () => {
    const server = await startReplicaSet();
    onTestFinished(() => server.stop());
    const client = new MongoClient(server.url);
    onTestFinished(() => client.close());
    const counters = client.db("test").collection("counters");
    await counters.insertOne({ _id: 1, n: 0 }, { writeConcern: { w: 3 } });
    // The server writes, and then closes the connection without a reply.
    for (const { port } of server.nodes)
      await askMongo(port, {
        configureFailPoint: "onPrimaryTransactionalWrite",
        mode: { activationProbability: 0.01 },
      });
    const primary = async () => {
      const { me } = await client.db("admin").command({ hello: 1 });
      return server.nodes.find(({ port }) => me.endsWith(`:${port}`));
    };

    const outcomes = [];
    const script = fileURLToPath(new URL("support/increments.ts", import.meta.url));
    const workers = [1, 2, 3, 4].map(async () => {
      const child = spawn(process.execPath, ["--import", "tsx", script, server.url, `${CALLS / 4}`], {
        stdio: ["ignore", "pipe", "inherit"],
      });
      onTestFinished(() => void child.kill());
      for await (const line of createInterface(child.stdout)) outcomes.push(line);
    });
    await vi.waitUntil(() => outcomes.length > CALLS * 0.2, 60_000);
    await askMongo((await primary()).port, { replSetStepDown: 10 });
    await vi.waitUntil(() => outcomes.length > CALLS * 0.5, 60_000);
    process.kill((await primary()).program.pid, "SIGKILL");
    expect(outcomes.length).toBeLessThan(CALLS);
    await Promise.all(workers);

    const [confirmed, unknown] = ["confirmed", "UpdateOutcomeUnknown"].map(
      (name) => outcomes.filter((outcome) => outcome === name).length,
    );
    const { n } = await counters.findOne();
    expect([outcomes.length, confirmed > CALLS * 0.9]).toEqual([CALLS, true]);
    expect(n).toBeGreaterThanOrEqual(confirmed);
    expect(n).toBeLessThanOrEqual(confirmed + unknown);
  },
);
