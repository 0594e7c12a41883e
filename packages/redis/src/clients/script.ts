import { createHash } from "node:crypto";
import type { Argument, Evaluate } from "./connection.js";

const hashes = /* @__PURE__ */ new Map<string, string>();

/** Runs a script by its SHA-1, and by its text where the server has not seen it or has flushed it. */
export function runScript<Reply>(
  { evaluate }: { readonly evaluate: Evaluate },
  script: string,
  keys: readonly string[],
  args: readonly Argument[],
): Promise<Reply> {
  const hash = hashes.get(script) ?? createHash("sha1").update(script).digest("hex");
  hashes.set(script, hash);
  return evaluate<Reply>("evalsha", hash, keys, args).catch((error) => {
    if (error?.message?.startsWith("NOSCRIPT")) return evaluate<Reply>("eval", script, keys, args);
    throw error;
  });
}
