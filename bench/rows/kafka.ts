// kafkajs consumers on a real broker.
import { documents } from "../harness/corpus.js";
import type { Row } from "../harness/measure.js";
import { againstNothing, againstParsing, type Condition, type Edit, forwarding } from "./kafka/contests.js";
import { PARTITIONS, Rig } from "./kafka/rig.js";
import { scrub } from "./transforms.js";

const MIB = 1024 * 1024;

const OPENED: Condition = {
  where: { action: "opened", "sender.type": "User" },
  wanted: (parsed) => parsed.action === "opened" && parsed.sender?.type === "User",
};
const BY_USERS: Condition = {
  where: { "sender.type": "User" },
  wanted: (parsed) => parsed.sender?.type === "User",
};
const PURCHASES: Condition = {
  where: { type: "purchase", "user.country": "DE" },
  wanted: (parsed) => parsed.type === "purchase" && parsed.user?.country === "DE",
};

const routing = ({ where, wanted }: Condition): Edit => ({
  steps: { where, set: { routed: true } },
  native: (parsed) => (wanted(parsed) ? Object.assign(parsed, { routed: true }) : undefined),
});

export function kafkaRows(): Promise<Row[]> {
  return Rig.use(async (rig) => {
    const webhooks = { rig, input: await rig.fill(documents("webhooks.ndjson"), 18_000), ...OPENED };
    // Every round writes nearly all of these to the broker's disk again.
    const fewer = { rig, input: await rig.fill(documents("webhooks.ndjson"), 6000), ...BY_USERS };
    const clicks = { rig, input: await rig.fill(documents("clicks.ndjson"), 60_000), ...PURCHASES };
    const logs = { rig, input: await rig.fill(documents("logs.ndjson"), 30_000) };
    return [
      await forwarding({ ...scrub, ...logs, name: "Kafka forward, scrub logs", target: 1.5 }),
      await forwarding({
        ...webhooks,
        ...routing(OPENED),
        name: "Kafka forward, few webhooks match",
        target: 1.3,
      }),
      await forwarding({
        ...fewer,
        ...routing(BY_USERS),
        name: "Kafka forward, most webhooks match",
        target: 1.3,
      }),
      await againstParsing({ ...webhooks, name: "Kafka filtered, webhooks", target: 2.5 }),
      await againstNothing({
        ...webhooks,
        name: "Kafka filtered, against an empty eachBatch",
        target: 1 / 1.4,
      }),
      // With 1 MiB fetches most of our side is kafkajs receiving, and V8 collecting its buffers.
      await againstParsing(
        { ...webhooks, name: "Kafka filtered, webhooks, 4 MiB fetches", target: 2.5 },
        { maxBytesPerPartition: 4 * MIB, maxBytes: PARTITIONS * 4 * MIB },
      ),
      await againstParsing({ ...clicks, name: "Kafka filtered, clicks", target: 1.3 }),
    ];
  });
}
