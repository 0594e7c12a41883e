// Opens any supported client from ioredis's options. Without CI, the tests run on the newest of each family.
export const LIBRARIES = process.env.CI
  ? ["ioredis", "ioredis5", "iovalkey", "redis", "redis5"]
  : ["ioredis", "redis"];

export const isNodeRedis = (library) => library.startsWith("redis");

/** The caller calls `disconnect()`. */
export async function openClient(library, { url, isCluster }, options = {}) {
  const module = await import(library);
  if (isNodeRedis(library)) return openNodeRedis(module, url, isCluster, options);
  const { Cluster, Redis } = module.Cluster ? module : module.default;
  const { username, password, ...rest } = options;
  const login = username && { redisOptions: { username, password } };
  const client = isCluster
    ? new Cluster([url], { retryDelayOnFailover: 5, slotsRefreshTimeout: 30_000, ...login, ...rest })
    : new Redis(url, { retryStrategy: () => 2, ...options });
  return client.on("error", () => {});
}

async function openNodeRedis({ createClient, createCluster }, url, isCluster, options) {
  const { keyPrefix, username, password, protocol, natMap, scaleReads = "master", nodeRedis } = options;
  const { retryStrategy = () => 2 } = options;
  const node = { username, password, socket: { reconnectStrategy: () => retryStrategy() ?? false } };
  const common = { keyPrefix, ...(protocol && { RESP: protocol }), ...nodeRedis };
  const client = isCluster
    ? createCluster({
        rootNodes: [{ url }],
        defaults: node,
        nodeAddressMap: natMap,
        useReplicas: scaleReads !== "master",
        ...common,
      })
    : createClient({ url, ...node, ...common });
  await client.on("error", () => {}).connect();
  // ioredis's names, for the commands that tests send on either kind.
  const { pTTL: pttl, pExpire: pexpire, hSet: hset } = client;
  return Object.assign(client, { pttl, pexpire, hset, disconnect: () => client.isOpen && client.destroy() });
}
