import { type AddressFormat, externalAddress, externalServer } from "./external.js";
import { LOOPBACK } from "./ports.js";
import { askRedis, locateRedis, REDIS_ADDRESS, type RedisServer, redisDetails, runRedis } from "./redis.js";
import type { Sandbox } from "./sandbox.js";
import { startLocal } from "./server.js";

const NODES = 3;
const SLOTS = 16_384;

export const REDIS_CLUSTER_ADDRESS: AddressFormat = {
  ...REDIS_ADDRESS,
  variable: "DPARVAL_REDIS_CLUSTER_URL",
};

/**
 * Gives one node of a Redis Cluster, from which a client finds the rest: the one at
 * `DPARVAL_REDIS_CLUSTER_URL`, or else of a new Cluster of three masters that serves every slot. That takes
 * Redis 7 or later, found as for {@link startRedis}. `stop()` ends all three.
 *
 * @example
 * ```ts
 * const server = await startRedisCluster();
 * const client = new Cluster([server.url]);
 * ```
 */
export async function startRedisCluster(): Promise<RedisServer> {
  const url = externalAddress(REDIS_CLUSTER_ADDRESS);
  if (url) return { ...(await externalServer(REDIS_CLUSTER_ADDRESS, url)), url };
  const command = await locateRedis(REDIS_CLUSTER_ADDRESS);
  return startLocal("redis-cluster", async (sandbox) => {
    const nodes = [];
    for (let index = 0; index < NODES; index++) {
      const node = await runNode(sandbox, command, index);
      // Introducing every pair is quicker than waiting for gossip.
      for (const peer of nodes)
        await askRedis(node.port, `CLUSTER MEET ${LOOPBACK} ${peer.port} ${peer.busPort}`);
      nodes.push(node);
    }
    for (const { program, port } of nodes) {
      await program.waitUntil("join the cluster", async () =>
        (await askRedis(port, "CLUSTER INFO")).includes("cluster_state:ok"),
      );
    }
    return redisDetails(nodes[0].port);
  });
}

async function runNode(sandbox: Sandbox, command: string, index: number) {
  const busPort = await sandbox.port();
  const node = await runRedis(sandbox, command, [
    ...["--cluster-enabled", "yes", "--cluster-config-file", `node-${index}.conf`],
    ...["--cluster-port", `${busPort}`, "--cluster-announce-ip", LOOPBACK],
  ]);
  const firstSlot = (of: number) => Math.floor((SLOTS * of) / NODES);
  await askRedis(node.port, `CLUSTER ADDSLOTSRANGE ${firstSlot(index)} ${firstSlot(index + 1) - 1}`);
  await askRedis(node.port, `CLUSTER SET-CONFIG-EPOCH ${index + 1}`);
  return { ...node, busPort };
}
