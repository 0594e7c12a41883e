// Random edits and saves meet random faults and a second writer. Every edit is a mark of its own, so a stored
// document shows what was lost, undone or applied twice.
import { describe, expect, it } from "vitest";
import { Random } from "../../core/test/support/random.js";
import { MongoValues } from "../src/index.js";
import { type Fault, throughProxy } from "./support/faults.js";
import { hasOwnMongo, startVersion, useMongo } from "./support/server.js";

const SEED = Number(process.env.DPARVAL_SEED ?? 1);
const ROUNDS = 25;
const STEPS = 8;
const DOCUMENTS = 3;
const CUTS: Fault[] = ["hold and cut", "drop request", "drop reply"];
/** MaxTimeMSExpired, InterruptedDueToReplStateChange, PrimarySteppedDown, ShutdownInProgress, NotWritablePrimary. */
const CODES = [50, 11602, 189, 91, 10107];

/** One document's Value, with what the user may conclude from the answers so far. */
class Tracked {
  value;
  statuses = new Set(["first"]);
  required = new Set();
  forbidden = new Set();
  theirCount = 0;
  /** Since the last read or confirmed save. */
  private sentStatuses = new Set();
  private pushed = new Set();
  private removed = new Set();
  private baseStatus = "";

  constructor(readonly _id: number) {}

  private get status() {
    return this.value.path("status").asString();
  }

  begin(value) {
    this.value = value;
    this.baseStatus = this.status;
    this.sentStatuses = new Set([this.status]);
    this.pushed.clear();
    this.removed.clear();
  }

  edit(random: Random, mark: string) {
    const list = this.value.path("list");
    const own = list.value().flatMap((element, index) => (element.startsWith("ours") ? [index] : []));
    const action = random.below(7);
    if (action < 2) this.value.set("status", mark);
    else if (action === 2) this.value.set("status", this.baseStatus);
    else if (action < 6 || own.length === 0) {
      list.push(mark);
      this.pushed.add(mark);
    } else {
      const index = random.oneIn(2) ? own.at(-1) : random.pick(own);
      this.pushed.delete(list.index(index).asString());
      this.removed.add(list.index(index).asString());
      list.remove([index]);
    }
  }

  answered(status: string) {
    if (status === "refused") return;
    this.sentStatuses.add(this.status);
    if (status === "saved" && this.sentStatuses.size > 1) this.statuses.clear();
    if (this.sentStatuses.size > 1) this.statuses.add(this.status);
    for (const mark of this.removed) this.required.delete(mark);
    if (status !== "saved") return;
    for (const mark of this.pushed) this.required.add(mark);
    for (const mark of this.removed) this.forbidden.add(mark);
    this.begin(this.value);
  }

  faultsIn({ status, list, theirCount }) {
    return [
      ...(this.statuses.has(status)
        ? []
        : [`the status is ${status}, not ${[...this.statuses].join(" or ")}`]),
      ...[...this.required].filter((mark) => !list.includes(mark)).map((mark) => `${mark} is lost`),
      ...list.filter((mark) => this.forbidden.has(mark)).map((mark) => `${mark} is back`),
      ...list
        .filter((mark, index) => mark === null || list.indexOf(mark) < index)
        .map((mark) => `${mark} is extra`),
      ...(theirCount === this.theirCount ? [] : ["their count is wrong"]),
    ];
  }
}

/** Sets up the next save's fault. */
async function arrange(random: Random, { proxy, failNext }, otherWrite) {
  const kind = random.below(10);
  // The first write of a save may be its fence.
  if (random.oneIn(4)) proxy.faults.push(undefined);
  // Both of the driver's tries are delayed past its patience.
  if (kind < 2) proxy.faults.push("hold and cut", "hold and cut");
  else if (kind < 4) proxy.faults.push(...random.times(random.pick([1, 2, 2]), () => random.pick(CUTS)));
  if (kind === 4)
    await failNext(2, { writeConcernError: { code: random.pick([64, 91]), errmsg: "unconfirmed" } });
  if (kind === 5) {
    // The first try is applied, and the driver's second ends in an error.
    const errorCode = random.pick(CODES);
    proxy.faults.push("drop reply", () => failNext(1, { errorCode }));
  }
  if (kind === 6) proxy.faults.push(otherWrite);
}

const saveEach = (values, [{ value }]) =>
  values.save(value).then(
    () => [{ status: "saved" }],
    (error) => [{ status: error.name === "NoDocumentMatched" ? "refused" : "unknown", error }],
  );

const saveTogether = (values, all) =>
  values.saveMany(all.map(({ value }) => value)).then(
    () => all.map(() => ({ status: "saved" })),
    (error) => error.outcomes,
  );

describe.runIf(hasOwnMongo)("under random faults and a second writer", () => {
  const usual = useMongo();

  it.each([
    ["save", saveEach, 1, usual],
    ["saveMany", saveTogether, DOCUMENTS, usual],
    ...(process.env.CI
      ? [["saveMany on MongoDB 7.0", saveTogether, DOCUMENTS, useMongo(() => startVersion("7.0"))]]
      : []),
  ])("%s loses nothing that was confirmed, and nothing of theirs", async (_, save, count, mongo) => {
    const random = new Random(SEED);
    const collection = mongo.newCollection();
    const link = await throughProxy(mongo, collection);
    const values = new MongoValues(link.proxied);
    const seen = { saved: 0, refused: 0, unknown: 0, late: 0 };
    const faults = [];
    let marks = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const all = Array.from({ length: count }, (_, i) => new Tracked(round * count + i));
      const read = async (tracked) => tracked.begin(await values.findOne({ _id: tracked._id }));
      const check = async () => {
        for (const tracked of all)
          for (const fault of tracked.faultsIn(await collection.findOne({ _id: tracked._id })))
            faults.push(`round ${round}: ${fault}`);
      };
      const deliver = async () => {
        seen.late += link.proxy.held.length;
        await link.proxy.deliver();
        await check();
      };
      const writeTheirs = async (tracked, mark) => {
        await collection.updateOne({ _id: tracked._id }, { $push: { list: mark }, $inc: { theirCount: 1 } });
        tracked.required.add(mark);
        tracked.theirCount++;
      };
      await collection.insertMany(all.map(({ _id }) => ({ _id, status: "first", list: [], theirCount: 0 })));
      for (const tracked of all) await read(tracked);
      for (let step = 0; step < STEPS; step++) {
        for (const tracked of all) {
          for (let edits = random.below(3); edits > 0; edits--) tracked.edit(random, `ours${marks++}`);
          if (random.oneIn(5)) await writeTheirs(tracked, `theirs${marks++}`);
          if (random.oneIn(12))
            tracked.value = random.oneIn(2) ? tracked.value.detach() : tracked.value.duplicate();
        }
        const [victim, mark] = [random.pick(all), `theirs${marks++}`];
        await arrange(random, link, () => writeTheirs(victim, mark));
        const outcomes = await save(values, all);
        link.proxy.faults.length = 0;
        await link.failNext(0);
        for (const [i, { status, error }] of outcomes.entries()) {
          expect(error).not.toBeInstanceOf(TypeError);
          seen[status]++;
          all[i].answered(status);
          if (random.oneIn(8) || error?.name === "NoDocumentMatched") await read(all[i]);
        }
        await (random.oneIn(4) ? deliver() : check());
      }
      await deliver();
    }
    expect([...new Set(faults)]).toEqual([]);
    expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(8);
  });
});
