// What is known of the files before they are opened.
import type { Stats } from "node:fs";

const fs = process.getBuiltinModule("node:fs");

export const STANDARD_INPUT = 0;
const STANDARD_OUTPUT = 1;

export interface Survey {
  /** The bytes of all the files on disk, and of the largest that is not named as if it were compressed. */
  readonly size: number;
  readonly largest: number;
  readonly hasPipe: boolean;
}

export function nameOf(file: string): string {
  return file === "-" ? "standard input" : file;
}

/** Nothing for a file that cannot be reached, which is reported when its turn comes. */
export function statsOf(file: string): Stats | undefined {
  try {
    return file === "-" ? fs.fstatSync(STANDARD_INPUT) : fs.statSync(file);
  } catch {
    return undefined;
  }
}

/** It throws if one of them is also the output, which would be read until the disk is full. */
export function survey(files: readonly string[]): Survey {
  const output = fs.fstatSync(STANDARD_OUTPUT);
  const found = { size: 0, largest: 0, hasPipe: false };
  for (const file of files) {
    const stats = statsOf(file);
    if (stats === undefined || stats.isDirectory()) continue;
    if (stats.isFile() && stats.dev === output.dev && stats.ino === output.ino)
      throw new Error(`${nameOf(file)}: this is also the output; write to another file`);
    found.hasPipe ||= !stats.isFile();
    found.size += stats.size;
    if (!/\.(gz|zstd?)$/.test(file)) found.largest = Math.max(found.largest, stats.size);
  }
  return found;
}
