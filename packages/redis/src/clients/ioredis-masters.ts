// A Cluster forgets a node whose connection drops, and hears of a new one only when it is redirected there.
// Commands with a key recover from both. SCAN has none, and would silently miss that node's keys.
import type { Cluster, Redis } from "ioredis";
import type { Scan } from "./connection.js";

export async function clusterScanners(cluster: Cluster): Promise<Scan[]> {
  await refresh(cluster);
  // Not `nodes()`, which a connection that drops now would leave again.
  const addresses = new Set(cluster.slots.flatMap((nodes) => nodes.slice(0, 1)));
  return Array.from(
    addresses,
    (address) => async (args) => (await masterAt(cluster, address)).scanBuffer(...(args as [string])),
  );
}

/** The connection to a master, which is a new one if the last has dropped. */
async function masterAt(cluster: Cluster, address: string): Promise<Redis> {
  const find = () =>
    cluster.nodes("master").find(({ options }) => `${options.host}:${options.port}` === address);
  if (find() === undefined) await refresh(cluster);
  const master = find();
  if (master === undefined) throw new Error(`Cannot finish the scan: ${address} is no longer a master`);
  return master;
}

async function refresh(cluster: Cluster): Promise<void> {
  // Until it has answered a command, a Cluster has no node to ask.
  if (cluster.status !== "ready") await cluster.ping();
  await new Promise<void>((resolve, reject) =>
    cluster.refreshSlotsCache((error) => (error ? reject(error) : resolve())),
  );
}
