// One file, so that all the suites share one broker.
import { serverAvailable } from "@dparval/testkit/servers";
import { beforeAll, describe } from "vitest";
import { clientFaults } from "./broker/client-faults.js";
import { confluentSettings } from "./broker/confluent-settings.js";
import { conformance } from "./broker/conformance.js";
import { control } from "./broker/control.js";
import { cost } from "./broker/cost.js";
import { delivery } from "./broker/delivery.js";
import { exactlyOnce } from "./broker/exactly-once.js";
import { exactlyOnceFaults } from "./broker/exactly-once-faults.js";
import { formats } from "./broker/formats.js";
import { forwarding } from "./broker/forward.js";
import { invalid } from "./broker/invalid.js";
import { matches } from "./broker/matches.js";
import { newGroup } from "./broker/new-group.js";
import { offsets } from "./broker/offsets.js";
import { sharedKafka } from "./broker/shared-kafka.js";
import { volume } from "./broker/volume.js";
import { confluent, HANDLERS, kafkajs } from "./support/clients.js";
import { cleanUpEachTest } from "./support/concurrent.js";
import { confluentAvailable } from "./support/confluent.js";
import { FULL_MATRIX, rig } from "./support/rig.js";

const hasBroker = await serverAvailable("kafka");
const hasConfluent = hasBroker && (await confluentAvailable());

describe.runIf(hasBroker)("on a real broker", () => {
  beforeAll(() => rig.start());
  beforeAll(() => kafkajs.start());
  if (hasConfluent) beforeAll(() => confluent.start());
  cleanUpEachTest();

  describe("conformance", conformance);
  describe("stop, seek, pause and rebalance", control);
  describe("cost", cost);
  describe.concurrent("messages that are not JSON", invalid);
  describe.concurrent("offsets", offsets);
  describe.concurrent("two kafkajs consumers of a group in one process", sharedKafka);

  for (const client of FULL_MATRIX ? [kafkajs, confluent] : [kafkajs]) {
    describe.concurrent(`with ${client.name}`, () => {
      describe("formats", () => formats(client));
      describe("arrays of matches", () => matches(client));
      describe("transactions and compaction", () => clientFaults(client));
      describe("a new group", () => newGroup(client));
      describe("forward", () => forwarding(client));
      for (const handler of FULL_MATRIX ? HANDLERS : (["eachMatches"] as const)) {
        describe(`delivery to ${handler}`, () => delivery(client, handler));
        describe(`many messages over 3 partitions, to ${handler}`, () => volume(client, handler));
      }
    });
  }

  describe.runIf(hasConfluent).concurrent("only with Confluent's client", () => {
    describe("without a kafkaJS block", confluentSettings);
    describe("exactlyOnce", exactlyOnce);
    describe.runIf(FULL_MATRIX)("a new group with exactlyOnce", () => newGroup(confluent, true));
    for (const protocol of FULL_MATRIX ? ["eager", "cooperative", "consumer"] : ["eager"])
      describe(`exactlyOnce under the ${protocol} protocol, a process`, () => exactlyOnceFaults(protocol));
  });
});
