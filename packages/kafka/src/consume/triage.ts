// Decides what becomes of one message.
import { NOT_JSON } from "@dparval/core";
import { attachSource } from "../message/source.js";
import { NO_ENVELOPE, prefixLength, type Unwrapped, unwrap } from "../message/unwrap.js";
import { InvalidMessage } from "./invalid-message.js";
import type { ConsumedMessage } from "./kafkajs.js";
import type { Delivery } from "./options.js";
import type { Plan } from "./plan.js";

/** A call of one of the user's handlers. */
export type Task = (delivery: Delivery) => unknown;

/** Counts a message, and gives the task that it needs, or `undefined` if it is dropped. */
export function triage(plan: Plan, message: ConsumedMessage): Task | undefined {
  const { counts } = plan;
  const raw = message.value;
  counts.seen++;
  const found = raw === null ? undefined : unwrap(raw, plan.reading);
  if (raw === null || found === undefined) {
    counts.tombstones++;
    return plan.onTombstone;
  }
  if (found === NO_ENVELOPE || found.value.type() === NOT_JSON) {
    counts.invalid++;
    return invalidTask(plan, found, raw);
  }
  if (!plan.matches(found.value)) return undefined;
  counts.matched++;
  return matchTask(plan, found, raw);
}

// The closures are made apart from `triage`, where V8 would allocate their scope for dropped messages too.

function matchTask({ eachMessage }: Plan, found: Unwrapped, raw: Buffer): Task {
  return ({ topic, partition, message, heartbeat, pause }) =>
    eachMessage({ topic, partition, message, heartbeat, pause, value: attachSource(found, message, raw) });
}

function invalidTask(
  { onInvalid }: Plan,
  found: Unwrapped | typeof NO_ENVELOPE,
  raw: Buffer,
): Task | undefined {
  if (onInvalid === undefined) return undefined;
  return (delivery) => {
    const { topic, partition, message } = delivery;
    const cause = found === NO_ENVELOPE ? new TypeError(NO_ENVELOPE) : (found.value.error() as Error);
    const hint =
      found !== NO_ENVELOPE && found.json === raw && prefixLength(raw) > 0
        ? " (it starts like a Schema Registry message: is it Avro or Protobuf?)"
        : "";
    return onInvalid({
      ...delivery,
      error: new InvalidMessage(topic, partition, message.offset, cause, hint),
    });
  };
}
