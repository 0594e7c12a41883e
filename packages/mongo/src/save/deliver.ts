// Takes the requests for distinct documents to the server in few commands, and settles their attempts.
import type { WriteOptions } from "../driver/connection.js";
import { isUnknown, MISSED, mayHaveRetried, sendCommand, type Verdict } from "./commands.js";
import { type Channel, keepForFence, release, shutOut } from "./fence.js";
import { abortsTransaction } from "./refusal.js";
import { causesOfMiss, noMatch, type Request } from "./request.js";

/** Below where any driver or server would split a command, so that an error is about exactly one. */
const MOST_BYTES_IN_A_COMMAND = 1_900_000;
const MOST_UPDATES_IN_A_COMMAND = 10_000;

/** The server takes such an update only in a command of its own. */
function changesShardKey({ address, writes }: Request): boolean {
  const overlaps = (a: string, b: string) => `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
  return address.shard.some(([field]) => writes.some(({ path }) => overlaps(field, path)));
}

function intoCommands(requests: readonly Request[]): Request[][] {
  const commands: Request[][] = [];
  let open: Request[] | undefined;
  let bytes = 0;
  for (const request of requests) {
    if (changesShardKey(request) || request.fallback !== undefined) {
      commands.push([request]);
      continue;
    }
    bytes += request.bytes;
    if (open === undefined || bytes > MOST_BYTES_IN_A_COMMAND || open.length === MOST_UPDATES_IN_A_COMMAND) {
      open = [];
      commands.push(open);
      bytes = request.bytes;
    }
    open.push(request);
  }
  return commands;
}

export class Delivery {
  /** A write of this channel may yet arrive. The channel then belongs to a fence, and nothing more is sent. */
  private doubt: { readonly error: unknown } | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly options: WriteOptions,
  ) {}

  /** Throws the error that stopped it, if some attempts may be left unsettled. */
  async deliver(requests: readonly Request[]): Promise<void> {
    for (const command of intoCommands(requests)) {
      let verdicts = await this.send(command);
      const { fallback } = command[0];
      if (fallback !== undefined && verdicts[0] === MISSED) verdicts = await this.send([fallback()]);
      for (const [i, request] of command.entries()) this.settle(request, verdicts[i]);
      if (this.doubt !== undefined) throw this.doubt.error;
      if (abortsTransaction(verdicts[0].error, this.channel.session)) throw verdicts[0].error;
    }
  }

  close(): void {
    if (this.doubt === undefined) release(this.channel);
  }

  private settle(request: Request, { status, error }: Verdict): void {
    const { namespace } = this.channel.target.collection;
    if (status === "missed") request.attempt.settle("refused", noMatch(namespace, causesOfMiss(request)));
    else request.attempt.settle(status, error);
  }

  private async send(requests: readonly Request[]): Promise<readonly Verdict[]> {
    const { channel, options } = this;
    options.signal?.throwIfAborted();
    // Sent now, it would be no part of that transaction.
    if ((requests[0].attempt.outcome.transaction?.status() ?? "open") !== "open")
      throw new Error("Cannot save: the transaction has ended or was aborted");
    const reply = await sendCommand(channel, requests, options);
    let { verdicts } = reply;
    const addresses = requests.map(({ address }) => address);
    const unknown = verdicts.find(isUnknown);
    if (unknown !== undefined) this.doubt = { error: unknown.error };
    else if (reply.modified < requests.length && mayHaveRetried(channel)) {
      // The server remembers only updates that changed something. It would run any other again, if the driver's
      // first try were still to arrive.
      await shutOut(channel, addresses, options).catch((error: unknown) => {
        this.doubt = { error };
        verdicts = verdicts.map((verdict) =>
          verdict.status === "saved" ? verdict : { status: "unknown", error },
        );
      });
    }
    if (this.doubt !== undefined) keepForFence(channel, addresses);
    return verdicts;
  }
}
