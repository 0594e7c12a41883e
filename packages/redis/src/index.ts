/**
 * Lazy JSON Values in Redis, on your own ioredis or node-redis client. Start at {@link RedisValues}.
 *
 * @module @dparval/redis
 */
export type { RedisClient } from "./clients/connect.js";
export { StoredNotJson, UpdateConflict, UpdateOutcomeUnknown, UpdateStalled } from "./errors.js";
export type {
  GetOrLoadOptions,
  RedisValuesOptions,
  ScanOptions,
  SetOptions,
  UpdateOptions,
} from "./options.js";
export { fromRedis, toRedis } from "./payload.js";
export { RedisValues } from "./redis-values.js";
