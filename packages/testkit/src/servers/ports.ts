import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { createServer } from "node:net";

export const LOOPBACK = "127.0.0.1";

// Below the range from which systems serve `listen(0)` and outgoing connections, either of which could
// otherwise take a port in the seconds before its server binds it.
const FIRST_PORT = 20_000;
const LAST_PORT = 32_000;
const ATTEMPTS = 200;

export interface Claim {
  readonly port: number;
  release(): void;
}

/**
 * Takes a lock among all processes by binding a UDP port, or gives undefined if it is taken. The TCP port
 * of that number stays usable, and unlike a lock file the claim ends with its process.
 */
export function claim(port: number): Promise<Claim | undefined> {
  return new Promise((resolve, reject) => {
    const socket = createSocket("udp4").unref();
    socket.once("error", (error: NodeJS.ErrnoException) => {
      socket.close();
      if (error.code === "EADDRINUSE") resolve(undefined);
      else reject(error);
    });
    socket.bind({ address: LOOPBACK, port, exclusive: true }, () =>
      resolve({ port, release: () => socket.close() }),
    );
  });
}

/** Claims a port on which nothing listens. */
export async function claimFreePort(): Promise<Claim> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const claimed = await claim(randomInt(FIRST_PORT, LAST_PORT + 1));
    if (claimed && (await canListen(claimed.port))) return claimed;
    claimed?.release();
  }
  throw new Error(`Found no free port on ${LOOPBACK} from ${FIRST_PORT} to ${LAST_PORT}`);
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once("error", () => resolve(false));
    server.listen({ host: LOOPBACK, port, exclusive: true }, () => server.close(() => resolve(true)));
  });
}
