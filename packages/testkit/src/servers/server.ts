import { tmpdir } from "node:os";
import { join } from "node:path";
import { Sandbox } from "./sandbox.js";

/** A server that answers. One that the testkit started does not keep this process alive, and ends with it. */
export interface Server {
  /** `127.0.0.1`, or the host given in the environment. */
  readonly host: string;
  /** The port that clients connect to. */
  readonly port: number;
  /**
   * Whether the address came from the environment. Such a server may hold other people's data: touch only
   * keys, topics and databases that you made.
   */
  readonly external: boolean;
  /** Ends the server and removes its data. Safe to call twice; does nothing to an external server. */
  stop(): Promise<void>;
}

/** No way to get a server worked. The only failure that lets tests be skipped. */
export class ServerUnavailable extends Error {
  override name = "ServerUnavailable";
}

/** Runs `boot` in a new sandbox, which then lasts until the server is stopped or fails to start. */
export async function startLocal<Details extends { host: string; port: number }>(
  name: string,
  boot: (sandbox: Sandbox) => Promise<Details>,
): Promise<Server & Details> {
  const sandbox = await Sandbox.open(join(tmpdir(), `dparval-${name}-`));
  try {
    const details = await boot(sandbox);
    sandbox.unref();
    return { ...details, external: false, stop: () => sandbox.close() };
  } catch (error) {
    await sandbox.close();
    throw error;
  }
}
