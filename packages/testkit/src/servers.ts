/**
 * Real Redis, Kafka and MongoDB servers for tests, examples and benchmarks. Needs neither vitest nor core.
 *
 * A server listens on a port from 20000 to 32000. Where none is on `PATH`, Redis 8, Kafka 4.4 or MongoDB 8 is installed with
 * your own mirror and proxy settings. It goes into `DPARVAL_CACHE_DIR`, by default `dparval` in `XDG_CACHE_HOME` or `~/.cache`,
 * which you can delete whenever no server is running.
 *
 * To use your own servers, set these. `mongodb+srv://` is not supported.
 *
 * ```sh
 * export DPARVAL_REDIS_URL=redis://user:password@127.0.0.1:6379/2
 * export DPARVAL_REDIS_CLUSTER_URL=redis://127.0.0.1:7000
 * export DPARVAL_KAFKA_BROKERS=127.0.0.1:9092,127.0.0.1:9093
 * export DPARVAL_MONGO_URL='mongodb://user:password@127.0.0.1/?replicaSet=rs0'
 * export DPARVAL_MONGO_CLUSTER_URL=mongodb://127.0.0.1:27017
 * ```
 *
 * @module @dparval/testkit/servers
 */
export { type ServerKind, serverAvailable } from "./servers/availability.js";
export { type KafkaServer, startKafka } from "./servers/kafka.js";
export { type MongoServer, startMongo } from "./servers/mongo.js";
export { startMongoCluster } from "./servers/mongo-cluster.js";
export { type RedisServer, startRedis } from "./servers/redis.js";
export { startRedisCluster } from "./servers/redis-cluster.js";
export type { Server } from "./servers/server.js";
