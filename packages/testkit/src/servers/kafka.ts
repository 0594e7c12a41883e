import { randomBytes } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type AddressFormat, externalAddress, externalServer } from "./external.js";
import { locateKafka } from "./kafka-install.js";
import { waitForCoordinators } from "./kafka-ready.js";
import { LOOPBACK } from "./ports.js";
import { type Server, startLocal } from "./server.js";

const MAX_MESSAGE_BYTES = 32 * 1024 * 1024;

/** A Kafka broker. */
export interface KafkaServer extends Server {
  /** For `new Kafka({ brokers })`: each `host:port`, and all of those given in the environment. */
  readonly brokers: string[];
}

export const KAFKA_ADDRESS: AddressFormat = {
  variable: "DPARVAL_KAFKA_BROKERS",
  pattern: /^((?:[^,]+:\d+\s*(?:,|$))+)$/,
  example: "host:port[,host:port...]",
  defaultPort: 9092,
};

/**
 * Gives a Kafka: the one at `DPARVAL_KAFKA_BROKERS`, or else a new one-node KRaft broker that is ready for
 * topics, groups, transactions, messages of up to 32 MiB and session timeouts of a second, and compacts
 * without delay. It is run from `kafka-server-start.sh` on PATH,
 * or on Java 17 or later from jars that Maven fetches once. Starting takes seconds, so share one in a file.
 *
 * Kafka creates a topic on first use only in the background, and kafkajs fails until it exists. So call
 * `createTopics` with `waitForLeaders: false`, and poll `fetchTopicOffsets` until it succeeds.
 *
 * @example
 * ```ts
 * const server = await startKafka();
 * const kafka = new Kafka({ brokers: server.brokers });
 * ```
 */
export async function startKafka(): Promise<KafkaServer> {
  const address = externalAddress(KAFKA_ADDRESS);
  if (address) {
    const brokers = address.split(",").map((broker) => broker.trim());
    return { ...(await externalServer(KAFKA_ADDRESS, address)), brokers };
  }
  const launch = await locateKafka();
  return startLocal("kafka", async (sandbox) => {
    const port = await sandbox.port();
    const file = join(sandbox.folder, "server.properties");
    await writeFile(file, properties(port, await sandbox.port()));
    // With `=`, because an id may start with a dash.
    const clusterId = `--cluster-id=${randomBytes(16).toString("base64url")}`;
    await launch(sandbox, "storage", ["format", clusterId, "--config", file]).succeeds();
    const broker = launch(sandbox, "server", [file]);
    await broker.prints(/Kafka Server started/);
    await waitForCoordinators(broker, port);
    return { host: LOOPBACK, port, brokers: [`${LOOPBACK}:${port}`] };
  });
}

function properties(port: number, controllerPort: number): string {
  return `
node.id=1
process.roles=broker,controller
listeners=PLAINTEXT://${LOOPBACK}:${port},CONTROLLER://${LOOPBACK}:${controllerPort}
advertised.listeners=PLAINTEXT://${LOOPBACK}:${port}
controller.listener.names=CONTROLLER
controller.quorum.voters=1@${LOOPBACK}:${controllerPort}
log.dirs=data
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
transaction.state.log.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
group.initial.rebalance.delay.ms=0
message.max.bytes=${MAX_MESSAGE_BYTES}
# Lets a test of a killed consumer choose a short session.
group.min.session.timeout.ms=1000
# Under the consumer protocol the broker chooses, and would take 45 seconds.
group.consumer.min.session.timeout.ms=5000
group.consumer.session.timeout.ms=5000
group.consumer.min.heartbeat.interval.ms=200
group.consumer.heartbeat.interval.ms=200
# A killed producer's transaction is aborted at its timeout, and not up to ten seconds later.
transaction.abort.timed.out.transaction.cleanup.interval.ms=250
# The default would take a quarter of the heap.
log.cleaner.dedupe.buffer.size=8388608
# Lets a test of a compacted topic see it compacted within a second.
log.cleaner.backoff.ms=250
`;
}
