import type { Connection } from "./clients/connection.js";
import { namingKey } from "./errors.js";
import { slotOf } from "./slots.js";

/** GET, with an error that names a key of another type. */
export async function read(connection: Connection, key: string, fromMaster = false): Promise<Buffer | null> {
  try {
    return await connection.get(key, fromMaster);
  } catch (error) {
    throw namingKey(error, key);
  }
}

/** MGET, also for no keys and across Cluster slots, where Redis refuses it. */
export async function readMany(connection: Connection, keys: readonly string[]): Promise<(Buffer | null)[]> {
  if (keys.length === 0) return [];
  if (!connection.isCluster) return connection.mget(keys);

  const positionsBySlot = new Map<number, number[]>();
  keys.forEach((key, position) => {
    const slot = slotOf(connection.prefix + key);
    const positions = positionsBySlot.get(slot);
    if (positions === undefined) positionsBySlot.set(slot, [position]);
    else positions.push(position);
  });

  const replies = new Array<Buffer | null>(keys.length);
  await Promise.all(
    Array.from(positionsBySlot.values(), async (positions) => {
      const found = await connection.mget(positions.map((position) => keys[position]));
      for (let i = 0; i < found.length; i++) replies[positions[i]] = found[i];
    }),
  );
  return replies;
}
