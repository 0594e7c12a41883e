import type { Collection } from "mongodb";

/** A collection that Values are written to. */
export interface Target {
  readonly namespace: string;
  /** Tells it from one of the same name in another deployment, such as the other end of a migration. */
  readonly key: string;
}

export function targetOf({ namespace, db }: Collection): Target {
  const { srvHost, hosts } = db.client.options;
  return { namespace, key: `${srvHost ?? hosts.map(String).sort().join()}/${namespace}` };
}
