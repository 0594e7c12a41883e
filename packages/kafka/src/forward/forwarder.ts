import { type Transform, Value } from "@dparval/core";
import { isCompiledTransform } from "@dparval/core/adapter";
import type { ConsumedMessage } from "../client/payload.js";
import { Failure, type Handler, refusePromise, type Shared } from "../consume/plan.js";
import { type Destination, send } from "../consume/send.js";
import { asBuffer, kindOf } from "../message/buffers.js";
import { VALUE_SCHEMA_ID } from "../message/headers.js";
import { attachSource, quote, sourceOf } from "../message/source.js";
import { type OutgoingMessage, outgoing } from "../message/to-kafka.js";
import type { Unwrapped } from "../message/unwrap.js";

interface Result {
  readonly message: OutgoingMessage;
  /** Of the message that it was made from. */
  readonly offset: string;
}

/** A mistake in the program, and not in one message, so it is no case for `onInvalid`. */
function checkResult(result: unknown): void {
  refusePromise(result, "transform");
  if (!Value.isValue(result))
    throw new TypeError(`transform must return a Value or undefined, not ${kindOf(result)}`);
}

/** Transforms each message as it is read, so that a send is sized by what goes out. */
export class Forwarder implements Handler<Result> {
  readonly checksJson: boolean;
  readonly transforms: boolean;

  constructor(
    private readonly destination: Destination,
    private readonly transform: Transform | undefined,
  ) {
    this.checksJson = isCompiledTransform(transform);
    this.transforms = transform !== undefined;
  }

  take(message: ConsumedMessage, found: Unwrapped): Result | Failure | undefined {
    const { key, headers, offset } = message;
    const raw = message.value as Buffer;
    const isBare = found.part === raw && !found.unquoted && headers?.[VALUE_SCHEMA_ID] === undefined;
    if (!isBare) attachSource(found, message, raw);
    let result: Value | undefined;
    try {
      result = this.transform === undefined ? found.value : this.transform(found.value);
    } catch (cause) {
      return new Failure(cause);
    }
    if (result === undefined) return undefined;
    if (!this.checksJson) checkResult(result);
    const json = asBuffer(result.bytes());
    if (isBare) return { message: outgoing(key, json, headers), offset };
    const source = sourceOf(result);
    if (source !== undefined) return { message: outgoing(key, source.wrap(json), headers), offset };
    // A result in a new shape, as from `select`, must not claim the message's schema.
    const others = { ...headers, [VALUE_SCHEMA_ID]: undefined };
    return { message: outgoing(key, found.unquoted ? quote(json) : json, others), offset };
  }

  takeTombstone({ key, value, headers, offset }: ConsumedMessage): Result {
    return { message: outgoing(key, value, headers), offset };
  }

  handOver(results: Result[], { topic, partition }: Shared): Promise<void> {
    if (topic === this.destination.topic)
      throw new TypeError(`A message forwarded from ${topic} to that same topic would come back for ever`);
    const messages = results.map(({ message }) => message);
    return send(this.destination, messages, { topic, partition, offset: results[0].offset });
  }
}
