import { exchange } from "./exchange.js";
import type { Program } from "./program.js";

const FIND_COORDINATOR = { key: 10, version: 1 };
const DESCRIBE_GROUPS = { key: 15, version: 0 };
const INIT_PRODUCER_ID = { key: 22, version: 0 };
const GROUP = 0;
const TRANSACTION = 1;
// After the size, the correlation id and one more 32-bit field, in all three replies.
const ERROR_CODE_OFFSET = 12;

/**
 * Waits until groups and transactions work. A broker makes their internal topics on first demand and
 * refuses clients meanwhile, so that first demand comes from here.
 */
export async function waitForCoordinators(broker: Program, port: number): Promise<void> {
  const name = string("dparval-testkit-probe");
  const requests = [
    request(FIND_COORDINATOR, name, integer(1, GROUP)),
    request(FIND_COORDINATOR, name, integer(1, TRANSACTION)),
    request(DESCRIBE_GROUPS, integer(4, 1), name),
    request(INIT_PRODUCER_ID, name, integer(4, 10_000)),
  ];
  for (const bytes of requests) {
    await broker.waitUntil("load its coordinators", async () => {
      const reply = await exchange(port, bytes, (received) => received.length >= ERROR_CODE_OFFSET + 2);
      const code = reply.readInt16BE(ERROR_CODE_OFFSET);
      if (code !== 0) throw new Error(`Kafka answered with error code ${code}`);
      return true;
    });
  }
}

function request(api: { key: number; version: number }, ...fields: Buffer[]): Buffer {
  const correlationId = integer(4, 0);
  const header = [integer(2, api.key), integer(2, api.version), correlationId, string("dparval-testkit")];
  const message = Buffer.concat([...header, ...fields]);
  return Buffer.concat([integer(4, message.length), message]);
}

function integer(size: number, value: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeIntBE(value, 0, size);
  return bytes;
}

function string(ascii: string): Buffer {
  return Buffer.concat([integer(2, ascii.length), Buffer.from(ascii)]);
}
