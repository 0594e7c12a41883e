export interface Place {
  readonly topic: string;
  readonly partition: number;
  readonly offset: string;
}

export function nameOf({ topic, partition, offset }: Place): string {
  return `the message at ${topic}, partition ${partition}, offset ${offset}`;
}

export function describe(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}

/**
 * A message that cannot be read, or that a step of a transform fails on, and where it is.
 *
 * @example
 * `Cannot read the message at orders, partition 2, offset 41. Invalid JSON at line 1, column 7: trailing comma`
 */
export class InvalidMessage extends Error {
  /** Always `"InvalidMessage"`. */
  override readonly name = "InvalidMessage";
  /** Tells kafkajs to stop the consumer, because a retry would fetch the same bytes. */
  readonly retriable = false;
  /** Core's `InvalidJson`, a `TypeError` for JSON in the wrong envelope, or what a step threw. */
  declare readonly cause: Error;
  /** The topic's name. */
  readonly topic: string;
  /** The partition's number. */
  readonly partition: number;
  /** The message's offset in the partition. */
  readonly offset: string;

  /** @internal */
  constructor(action: string, place: Place, cause: Error, hint: string) {
    super(`Cannot ${action} ${nameOf(place)}. ${cause.message}${hint}`, { cause });
    this.topic = place.topic;
    this.partition = place.partition;
    this.offset = place.offset;
  }
}
