// One member of a consumer group that cleans a topic. kafka-pipeline.ts starts two.
import { pathToFileURL } from "node:url";
import { compileTransform } from "@dparval/core";
import { deadLetter, forward } from "@dparval/kafka";
import { Kafka, logLevel, Partitioners } from "kafkajs";

// `steps` is a module such as `dparval --transform` takes.
const [brokers, topic, steps] = process.argv.slice(2);
const transform = compileTransform((await import(pathToFileURL(steps).href)).default);

const kafka = new Kafka({
  brokers: brokers.split(","),
  logLevel: logLevel.NOTHING,
  connectionTimeout: 30_000,
});
const producer = kafka.producer({ idempotent: true, createPartitioner: Partitioners.DefaultPartitioner });
// The times are short only so that the example ends soon.
const consumer = kafka.consumer({
  groupId: topic,
  sessionTimeout: 3000,
  heartbeatInterval: 200,
  maxWaitTimeInMs: 100,
});

consumer.on(consumer.events.CRASH, ({ payload }) => {
  if (payload.restart) return;
  console.error(payload.error);
  process.exit(1);
});
consumer.on(consumer.events.GROUP_JOIN, ({ payload }) =>
  process.send?.(payload.memberAssignment[topic] ?? []),
);
process.on("disconnect", () => process.exit());

await Promise.all([producer.connect(), consumer.connect()]);
await consumer.subscribe({ topic, fromBeginning: true });
await consumer.run(
  forward({ producer, topic: `${topic}.clean`, transform, onInvalid: deadLetter(producer, `${topic}.bad`) }),
);
