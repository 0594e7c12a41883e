// What getOrLoad does about a miss: it joins a load that is still valid, or starts one.
import { unlessAborted } from "@dparval/core/adapter";
import type { Connection } from "../clients/connection.js";
import { describeKey } from "../errors.js";
import type { GetOrLoadOptions, Settings } from "../options.js";
import { toPayload } from "../payload.js";
import { claim, release, store } from "./lease.js";

export interface Call extends GetOrLoadOptions {
  /** From {@link Loader.begin}. */
  readonly began: number;
  readonly settings: Settings;
  readonly load: (keys: string[]) => Promise<ReadonlyMap<string, unknown>>;
}

/** One key's part in one run of a load function. */
interface Load {
  readonly token: string;
  /** The bytes for every caller, or `null` if there is no document. */
  readonly result: Promise<Buffer | null>;
  /** The signal of the caller whose function this is. */
  readonly signal: AbortSignal | undefined;
  /** The `performance.now()` from which no new call joins it, lest a load that hangs hold up its key for ever. */
  sharedUntil: number;
  /** Resolves when that time comes, unless the load has ended. The first call that joins makes it. */
  stalled?: Promise<undefined>;
}

/** For each key, the loads that a call has waited for. */
type Joined = Map<string, Load[]>;

/**
 * One look at a key's lease. Only a call that began before it was sent may share its answer: for a later call, a
 * delete in another process may have come in between.
 */
interface Claim {
  /** Claims are numbered as they are sent. Until then this is infinite. */
  number: number;
  readonly answer: Promise<Buffer | Load>;
}

/** The calls that wait for one key. */
interface Waiting {
  callers: number;
  latest: Claim | undefined;
}

/** One client's loads. */
export class Loader {
  private readonly waiting = new Map<string, Waiting>();
  /** The keys whose load function is on the call stack. */
  private readonly calling = new Set<string>();
  private claimsSent = 0;

  constructor(private readonly connection: Connection) {}

  /** Comes before a call's read, and gives its `began`. */
  begin(keys: readonly string[]): number {
    const own = this.calling.size === 0 ? undefined : keys.find((key) => this.calling.has(key));
    if (own !== undefined)
      throw new TypeError(`The load function for ${describeKey(own)} asked for that same key`);
    return this.claimsSent;
  }

  /** The bytes for each of these distinct keys, which were absent when the call read them. */
  async fill(keys: readonly string[], call: Call): Promise<Map<string, Buffer | null>> {
    const found = new Map<string, Buffer | null>();
    const joined: Joined = new Map();
    for (let left = keys, { began } = call; left.length > 0; began = this.claimsSent) {
      call.signal?.throwIfAborted();
      const results = await this.attempt(left, { ...call, began }, joined);
      for (const [i, bytes] of results.entries()) if (bytes !== undefined) found.set(left[i], bytes);
      left = left.filter((key) => !found.has(key));
    }
    return found;
  }

  private async attempt(
    keys: readonly string[],
    call: Call,
    joined: Joined,
  ): Promise<(Buffer | null | undefined)[]> {
    const leased = new Set<string>();
    const ownClaims: Promise<unknown>[] = [];
    const answers = keys.map((key) => {
      const waiting = this.waiting.get(key) ?? { callers: 0, latest: undefined };
      this.waiting.set(key, waiting);
      waiting.callers++;
      if (waiting.latest === undefined || waiting.latest.number <= call.began) {
        waiting.latest = this.claim(key, waiting.latest, (token) => {
          leased.add(key);
          return this.start(key, token, documents, call);
        });
        ownClaims.push(waiting.latest.answer);
      }
      return waiting.latest.answer;
    });
    const documents: ReturnType<Call["load"]> = Promise.allSettled(ownClaims).then(() =>
      this.callLoad(
        keys.filter((key) => leased.has(key)),
        call,
      ),
    );

    // A load that was joined may hang, or wait for this very call. So once it stalls, the call tries again, and
    // takes whichever result comes first.
    const results = keys.map(async (key, i) => {
      const found = await answers[i];
      if (!isLoad(found)) return found;
      const loads = [...(joined.get(key) ?? []).filter((load) => !load.signal?.aborted), found];
      joined.set(key, loads);
      return Promise.race([...loads.map(resultOf), ...(leased.has(key) ? [] : [stallOf(found)])]);
    });

    try {
      return await unlessAborted(Promise.all(results), call.signal);
    } finally {
      for (const key of keys)
        if (--(this.waiting.get(key) as Waiting).callers === 0) this.waiting.delete(key);
    }
  }

  /** Asks whether the load of the previous claim is still valid, and otherwise has `start` make one. */
  private claim(key: string, previous: Claim | undefined, start: (token: string) => Load): Claim {
    const ask = async () => {
      const earlier = await previous?.answer.catch(() => undefined);
      const running = isLoad(earlier) && performance.now() < earlier.sharedUntil ? earlier : undefined;
      next.number = ++this.claimsSent;
      const answer = await claim(this.connection, key, running?.token);
      if (typeof answer !== "string") return answer;
      return answer === running?.token ? running : start(answer);
    };
    const next: Claim = { number: Number.POSITIVE_INFINITY, answer: ask() };
    return next;
  }

  private start(key: string, token: string, documents: ReturnType<Call["load"]>, call: Call): Load {
    const { connection } = this;
    const { settings, signal, ttlMs } = call;
    const finish = async () => {
      let bytes: Buffer | null = null;
      try {
        const document = (await documents).get(key);
        if (document === undefined) return null;
        bytes = await store(connection, key, token, toPayload(key, document, settings.values), ttlMs);
        return bytes;
      } finally {
        load.sharedUntil = 0;
        if (bytes === null) await release(connection, key, token);
      }
    };
    const load: Load = {
      token,
      signal,
      sharedUntil: performance.now() + settings.maxStallMs,
      result: finish(),
    };
    return load;
  }

  private callLoad(keys: readonly string[], { load }: Call): ReturnType<Call["load"]> {
    if (keys.length === 0) return Promise.resolve(new Map());
    for (const key of keys) this.calling.add(key);
    try {
      return load([...keys]);
    } finally {
      this.calling.clear();
    }
  }
}

function isLoad(answer: Buffer | Load | undefined): answer is Load {
  return answer !== undefined && !Buffer.isBuffer(answer);
}

/** A function that uses its caller's signal fails when that caller aborts. The others get `undefined`, and retry. */
function resultOf({ result, signal }: Load): Promise<Buffer | null | undefined> {
  return result.catch((error) => (signal?.aborted ? undefined : Promise.reject(error)));
}

function stallOf(load: Load): Promise<undefined> {
  load.stalled ??= new Promise((resolve) => {
    // It has ended, and its result is on its way.
    if (load.sharedUntil === 0) return;
    const timer = setTimeout(
      () => {
        load.sharedUntil = 0;
        resolve(undefined);
      },
      Math.max(load.sharedUntil - performance.now(), 0),
    ).unref();
    const stop = () => clearTimeout(timer);
    load.result.then(stop, stop);
  });
  return load.stalled;
}
