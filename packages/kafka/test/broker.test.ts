// One file, so that all the suites share one broker.
import { serverAvailable } from "@dparval/testkit/servers";
import { beforeAll, describe } from "vitest";
import { conformance } from "./broker/conformance.js";
import { control } from "./broker/control.js";
import { formats } from "./broker/formats.js";
import { invalid } from "./broker/invalid.js";
import { offsets } from "./broker/offsets.js";
import { volume } from "./broker/volume.js";
import { rig } from "./support/rig.js";

describe.runIf(await serverAvailable("kafka"))("on a real broker", () => {
  beforeAll(() => rig.start());

  describe("conformance", conformance);
  describe("formats", formats);
  describe("messages that are not JSON", invalid);
  describe("offsets", offsets);
  describe("stop, seek, pause and rebalance", control);
  describe("100,000 messages over 3 partitions", volume);
});
