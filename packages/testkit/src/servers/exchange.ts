import { connect } from "node:net";
import { LOOPBACK } from "./ports.js";

const REPLY_TIMEOUT_MS = 10_000;

/** Sends one request to a local server, on a connection of its own, and gives the reply. */
export async function exchange(
  port: number,
  request: Uint8Array | string,
  isComplete: (reply: Buffer) => boolean,
): Promise<Buffer> {
  const socket = connect({ host: LOOPBACK, port, signal: AbortSignal.timeout(REPLY_TIMEOUT_MS) });
  socket.write(request);
  let reply = Buffer.alloc(0);
  for await (const chunk of socket) {
    reply = Buffer.concat([reply, chunk]);
    if (isComplete(reply)) return reply;
  }
  throw new Error(`Port ${port} closed the connection before it had replied`);
}
