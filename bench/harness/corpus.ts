import { existsSync, readFileSync } from "node:fs";
import { standIns } from "./generate.js";

const FOLDER = new URL("../../../shared/corpus/", import.meta.url);

/** Whether the public documents lie beside the checkout. If not, generated ones stand in. */
export const hasCorpus = existsSync(FOLDER);

const loaded = new Map<string, Buffer[]>();

/** The documents of a corpus file, each in a Buffer of its own: one for `.json`, one a line for `.ndjson`. */
export function documents(name: keyof typeof standIns): Buffer[] {
  if (!loaded.has(name)) {
    const text = hasCorpus ? readFileSync(new URL(name, FOLDER), "utf8") : standIns[name]();
    const texts = name.endsWith(".ndjson") ? text.trimEnd().split("\n") : [text];
    loaded.set(
      name,
      texts.map((each) => Buffer.from(each)),
    );
  }
  return loaded.get(name) as Buffer[];
}
