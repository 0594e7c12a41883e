// The course of a save: wait for the Value's turn, plan, fence, reconcile, deliver. One Value is a list of one.

import type { Value } from "@dparval/core";
import { unlessAborted } from "@dparval/core/adapter";
import type { Target, WriteOptions } from "../driver/connection.js";
import { findShardKey } from "../driver/deployment.js";
import { transactionOf } from "../driver/transaction.js";
import { classify } from "../types/classify.js";
import { isContainer } from "../types/names.js";
import { uneditedElement } from "../types/to-bson.js";
import { amendHistory, historyOf } from "../update/history.js";
import { type Guard, guardsOf, type Plan, pin, planWrites, type Write } from "../update/plan.js";
import { writesFromAny } from "../update/to-update.js";
import { type Address, type Id, idOf, shardValuesOf } from "./address.js";
import { Attempt, type Save } from "./attempt.js";
import { Delivery } from "./deliver.js";
import { openChannel } from "./fence.js";
import { describeGuard } from "./guards.js";
import { condense, crowdedFields, reconcile } from "./reconcile.js";
import { abortsTransaction } from "./refusal.js";
import { noMatch, type Request, toRequest, tryRequest } from "./request.js";
import { readMany } from "./stored.js";

/** A save that has something to send. It has a plan for each state that the document may be in. */
interface Draft {
  readonly attempt: Attempt;
  readonly id: Id;
  readonly plans: readonly Plan[];
  readonly writes: readonly Write[];
}

type Wave = { readonly attempt: Attempt; readonly id: Id }[];

function draftOf(attempt: Attempt, id: Id): Draft | undefined {
  const plans = attempt.earlier().map((state) => planWrites(state, attempt.save.snapshot, attempt.view));
  const writes = writesFromAny(plans);
  attempt.hadEdits = writes.length > 0;
  if (attempt.hadEdits) return { attempt, id, plans, writes };
  attempt.settle("saved");
  return undefined;
}

/** The server compares all of a part, key order included. Only what came from BSON is sure to be stored just so. */
function isExact({ needs, view, seen }: Guard): boolean {
  if (needs !== "same" || !isContainer(classify(seen as Value))) return true;
  return view === "whole" && uneditedElement(seen as Value) !== undefined;
}

/** The request for a save that needs no look at the stored document. */
function directRequest({ attempt, plans, writes }: Draft, address: Address): Request | undefined {
  if (attempt.save.isExclusive) {
    const { before } = plans[0];
    const intent = { attempt, address, writes, guards: [pin("", before, before)] };
    const condensed = condense(writes, [], before);
    return (condensed && tryRequest({ ...intent, writes: condensed.writes })) ?? toRequest(intent);
  }
  const guards = guardsOf(writes);
  const isKnown = plans.length === 1 && crowdedFields(writes).length === 0 && guards.every(isExact);
  return isKnown ? tryRequest({ attempt, address, writes, guards }) : undefined;
}

export class Saver {
  constructor(
    private readonly target: Target,
    private readonly shardKey: readonly string[] | undefined,
    private readonly options: WriteOptions,
  ) {}

  /** Never rejects: each attempt has its own status. */
  async saveAll(saves: readonly Save[]): Promise<Attempt[]> {
    const transaction = transactionOf(this.options.session);
    const earlier = Promise.all(new Set(saves.flatMap(({ value }) => historyOf(value)?.turn ?? [])));
    const attempts = saves.map((save) => new Attempt(save, this.target.key, transaction));
    const done = this.run(attempts, earlier);
    const turn = earlier.then(() => done);
    for (const { value } of saves) amendHistory(value, { turn });
    await done;
    return attempts;
  }

  private async run(attempts: readonly Attempt[], earlier: Promise<unknown>): Promise<void> {
    try {
      await unlessAborted(earlier, this.options.signal);
      for (const wave of this.intoWaves(attempts)) await this.send(wave);
    } catch (error) {
      const isUndone = abortsTransaction(error, this.options.session);
      for (const attempt of attempts) {
        const { status, transaction } = attempt.outcome;
        if (isUndone && transaction !== undefined) transaction.result = "refused";
        if (status === undefined || (isUndone && status === "saved")) attempt.settle("refused", error);
      }
    }
  }

  /** Saves of one document go in turn, each in the next wave. */
  private intoWaves(attempts: readonly Attempt[]): Wave[] {
    const waves: Wave[] = [];
    const counts = new Map<string, number>();
    for (const attempt of attempts) {
      const id = attempt.prepare(() => idOf(attempt.save.snapshot, attempt.view));
      if (id === undefined) continue;
      const earlier = counts.get(id.key) ?? 0;
      counts.set(id.key, earlier + 1);
      waves[earlier] ??= [];
      waves[earlier].push({ attempt, id });
    }
    return waves;
  }

  private async send(wave: Wave): Promise<void> {
    const { target, options } = this;
    const drafts = wave.flatMap(({ attempt, id }) => attempt.prepare(() => draftOf(attempt, id)) ?? []);
    if (drafts.length === 0) return;
    const shardKey = this.shardKey ?? (await unlessAborted(findShardKey(target), options.signal));
    const jobs = drafts.flatMap((draft) => {
      const { attempt, id, plans } = draft;
      const job = attempt.prepare(() => {
        const addresses = plans.map(({ before }) => ({
          id,
          shard: shardValuesOf(before, attempt.view, shardKey),
        }));
        return { draft, addresses, direct: directRequest(draft, addresses[0]) };
      });
      return job ?? [];
    });
    const toFence = jobs.map(({ addresses }) => addresses[0]);
    const delivery = new Delivery(await openChannel(target, toFence, options), options);
    try {
      const toRead = jobs.flatMap(({ direct, addresses }) => (direct ? [] : addresses));
      const storedAt = await readMany(target, toRead, options);
      await delivery.deliver(
        jobs.flatMap(
          ({ draft, addresses, direct }) =>
            direct ?? draft.attempt.prepare(() => this.reconciled(draft, addresses, storedAt)) ?? [],
        ),
      );
    } finally {
      delivery.close();
    }
  }

  private reconciled(
    { attempt, plans, writes }: Draft,
    addresses: readonly Address[],
    storedAt: (address: Address) => Value | undefined,
  ): Request {
    const { namespace } = this.target.collection;
    const address = addresses.find(storedAt);
    if (address === undefined) throw noMatch(namespace, ["it is gone"]);
    const stored = storedAt(address) as Value;
    const guards = reconcile(writes, plans, stored);
    if (!Array.isArray(guards)) throw noMatch(namespace, [describeGuard(guards)]);
    const intent = { attempt, address, writes, guards };
    const byPaths = () => tryRequest(intent) ?? toRequest(intent, false);
    const condensed = condense(writes, guards, stored);
    const request = condensed && tryRequest({ ...intent, ...condensed });
    return request ? { ...request, fallback: byPaths } : byPaths();
  }
}
