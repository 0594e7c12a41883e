// A stretch is some parts that one reader takes, from where a record starts to where it provably holds nothing back.
// Core's records do not depend on chunks, and never wait for more input than they need. So reading a file stretch by
// stretch gives just what one reader of the whole file gives, however its records are laid out or broken.
import { Value } from "@dparval/core";
import { CHUNK_BYTES } from "../input/open.js";
import type { Job, Receiver } from "../job/job.js";
import { LINE_FEED } from "../lines.js";
import type { Part, PartReader } from "./parts.js";

/** A blank line, which keeps core from taking the stretch for a file's start and guessing its encoding. */
const LEAD_IN = Buffer.from("        \n");
/** A broken record after the stretch. Its line tells how many there were, at no cost, since core counts them anyway. */
const END_MARK = Buffer.from("!");
/** It makes the rest of a file a JSON text sequence, which a new reader would not know. */
const RECORD_SEPARATOR = 0x1e;

export interface Parts {
  next(): Promise<Part | undefined>;
  /** Whether there is any use in ending the stretch yet. */
  mayEnd(): boolean;
}

/** Reads parts until one ends a stretch, and gives the line after it. It gives nothing if none did. */
export async function readStretch(
  job: Job,
  reader: PartReader,
  parts: Parts,
  receiver: Receiver,
  firstLine: number,
): Promise<number | undefined> {
  const { totals } = receiver;
  let hasEnded = false;
  let nextLine: number | undefined;

  async function* source(): AsyncGenerator<Uint8Array, void> {
    if (firstLine > 1) yield LEAD_IN;
    let isSequence = false;
    const slice = (part: Part, from: number, to: number): Buffer => {
      const bytes = reader.read(part, from, to);
      isSequence ||= bytes.includes(RECORD_SEPARATOR);
      return bytes;
    };
    while (!hasEnded) {
      const part = await parts.next();
      if (part === undefined) return;
      const cut = (parts.mayEnd() ? reader.lastCut(part) : undefined) ?? part.length;
      for (let at = 0; at < cut; at += CHUNK_BYTES) yield slice(part, at, Math.min(at + CHUNK_BYTES, cut));
      if (cut === part.length) continue;
      const last = slice(part, cut, part.length);
      const { read, failed } = totals;
      yield last;
      // A whole document gave one good record, so it was not taken for a piece of another.
      const wasTaken = totals.read === read + 1 && totals.failed === failed;
      hasEnded = wasTaken && !isSequence && last.at(-1) === LINE_FEED && !Value.fromBytes(last).error();
    }
    yield END_MARK;
  }

  const report: Receiver["report"] = (message, record) => {
    if (!hasEnded) return receiver.report(message, record);
    nextLine = record?.getAttachment("line") as number;
    totals.read--;
    totals.failed--;
  };
  await job.read(source(), { ...receiver, report }, Math.max(firstLine - 1, 1));
  return nextLine;
}
