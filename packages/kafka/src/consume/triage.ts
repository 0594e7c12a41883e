import { NOT_JSON } from "@dparval/core";
import type { ConsumedMessage } from "../client/payload.js";
import { isEncodedTwice, prefixLength, type Unwrapped, unwrap } from "../message/unwrap.js";
import type { Item } from "./gathering.js";
import { describe, InvalidMessage } from "./invalid-message.js";
import { Failure, type Plan, type Shared, type Task } from "./plan.js";

const ENCODED_TWICE = "It is a string that holds JSON, so it has no members to match or edit";

/** Decides what becomes of each message of a batch. */
export class Triage<T extends Item> {
  constructor(
    private readonly plan: Plan<T>,
    private readonly shared: Shared,
  ) {}

  /** Counts a message. Returns its task, an item to gather, or `undefined` if it is dropped. */
  of(message: ConsumedMessage): Task | T | undefined {
    try {
      return this.decide(message);
    } catch (error) {
      // As a task, a predicate's error comes after the matches before it, which can then be committed.
      return () => Promise.reject(error);
    }
  }

  private decide(message: ConsumedMessage): Task | T | undefined {
    const { counts, whereMessage, where, reading, needsMembers, handler } = this.plan;
    counts.seen++;
    if (whereMessage !== undefined && !whereMessage(message)) return undefined;
    const found = message.value === null ? undefined : unwrap(message.value, reading);
    if (found === undefined) return this.tombstone(message);
    if (typeof found === "string") return this.invalid(message, "read", new TypeError(found));
    if (needsMembers && isEncodedTwice(found)) {
      const remedy = reading.envelope === undefined ? '. Read this topic with envelope: "string"' : "";
      return this.invalid(message, "read", new TypeError(ENCODED_TWICE + remedy));
    }
    if (where !== undefined || !handler.checksJson) {
      if (found.value.type() === NOT_JSON) return this.notJson(message, found);
      if (where !== undefined && !where(found.value)) return undefined;
    }
    const taken = handler.take(message, found, this.shared);
    if (taken instanceof Failure) return this.failed(message, found, taken);
    if (taken !== undefined) counts.matched++;
    return taken;
  }

  // The closures are made apart from `decide`, where V8 would allocate their scope for dropped messages too.

  private tombstone(message: ConsumedMessage): Task | T | undefined {
    const { counts, onTombstone, handler } = this.plan;
    counts.tombstones++;
    if (onTombstone === undefined) return handler.takeTombstone?.(message, this.shared);
    return () => onTombstone({ ...this.shared, message });
  }

  private failed(message: ConsumedMessage, found: Unwrapped, { cause }: Failure): Task | undefined {
    if (found.value.error() !== undefined) return this.notJson(message, found);
    return this.invalid(message, "transform", cause instanceof Error ? cause : new Error(describe(cause)));
  }

  private notJson(message: ConsumedMessage, { value, part }: Unwrapped): Task | undefined {
    const hint =
      part === message.value && prefixLength(part) > 0
        ? " (it starts like a Schema Registry message: is it Avro or Protobuf?)"
        : "";
    return this.invalid(message, "read", value.error() as Error, hint);
  }

  private invalid(
    message: ConsumedMessage,
    action: "read" | "transform",
    cause: Error,
    hint = "",
  ): Task | undefined {
    const { counts, onInvalid } = this.plan;
    counts.invalid++;
    if (onInvalid === undefined) return undefined;
    const error = new InvalidMessage(action, { ...this.shared, offset: message.offset }, cause, hint);
    return () => onInvalid({ ...this.shared, message, error });
  }
}
