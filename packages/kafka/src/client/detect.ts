import type { Client } from "./client.js";
import { ConfluentClient } from "./confluent.js";
import { KafkaJsClient } from "./kafkajs.js";
import type { BatchPayload } from "./payload.js";

/** Tells apart the consumers that run the same settings, by the `this` that they give `eachBatch`. */
export class Clients {
  private readonly byCaller = new WeakMap<object, Client>();

  of(caller: unknown, payload: BatchPayload): Client {
    const owner = typeof caller === "object" && caller !== null ? caller : this;
    let client = this.byCaller.get(owner);
    if (client === undefined) {
      // Only Confluent's messages have this member.
      const isConfluent = "leaderEpoch" in payload.batch.messages[0];
      client = isConfluent ? new ConfluentClient(owner) : new KafkaJsClient(owner);
      this.byCaller.set(owner, client);
    }
    return client;
  }
}
