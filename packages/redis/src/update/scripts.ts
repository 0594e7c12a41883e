// The Lua that runs on the server; redis-values.ts describes the protocol. Documents pass through as opaque
// arguments, since cjson would damage them.

const HAS_IFEQ = "(redis.REDIS_VERSION_NUM or 0) >= 0x080400 or (redis.VALKEY_VERSION_NUM or 0) >= 0x080100";

/**
 * KEYS: receipt. ARGV: its lifetime. Makes or prolongs the receipt, and gives its state. A new state comes
 * from the server's clock, so a late copy of this cannot bring an old one back.
 */
export const OPEN = `
local state = redis.call('GET', KEYS[1]) or 'open:' .. table.concat(redis.call('TIME'), '.')
redis.call('SET', KEYS[1], state, 'PX', ARGV[1])
return state`;

/**
 * KEYS: document, receipt. ARGV: the receipt's expected state, the write's number, the receipt's lifetime, "bytes" or
 * "absence", the old bytes, the new bytes, then SET's expiry options. Gives the receipt's state.
 *
 * Most of the cost is Lua hashing each string that enters it: two documents with IFEQ, else three.
 * No key expires while a script runs, which makes KEEPTTL safe here.
 */
export const WRITE = `
local state = redis.call('GET', KEYS[2])
if state ~= ARGV[1] then return state end
local key, knownBy, old, new = KEYS[1], ARGV[4], ARGV[5], ARGV[6]
local done
if knownBy == 'absence' then
  done = redis.call('SET', key, new, 'NX', unpack(ARGV, 7))
elseif old == new then
  done = redis.call('GET', key) == old and redis.call('PEXPIRE', key, ARGV[8])
elseif ${HAS_IFEQ} then
  done = redis.call('SET', key, new, 'IFEQ', old, unpack(ARGV, 7))
else
  done = redis.call('GET', key) == old and redis.call('SET', key, new, unpack(ARGV, 7))
end
state = (done and 'applied:' or 'refused:') .. ARGV[2]
redis.call('SET', KEYS[2], state, 'PX', ARGV[3])
return state`;

/**
 * KEYS: receipt. ARGV: the first three of WRITE. Refuses that write unless it has run, and gives the receipt's
 * state. PEXPIRE goes first since a server that is out of memory lets a script go on once it has written.
 */
export const CANCEL = `
local state = redis.call('GET', KEYS[1])
if state ~= ARGV[1] then return state end
state = 'refused:' .. ARGV[2]
redis.call('PEXPIRE', KEYS[1], ARGV[3])
redis.call('SET', KEYS[1], state, 'KEEPTTL')
return state`;
