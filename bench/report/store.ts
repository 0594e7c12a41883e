// What has been measured, as kept in bench/figures.json. The page, the chart and the README are drawn from it.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRow, type Section } from "./format.js";

/** The major version that the published figures are measured on. */
export const NODE = "24";

export interface Measurement {
  readonly section: string;
  readonly title: string;
  readonly name: string;
  /** A ratio against the baseline if there is `nanoseconds`, and otherwise a plain quantity. */
  readonly value: number;
  readonly unit: string;
  readonly nanoseconds?: number;
  readonly peers?: Readonly<Record<string, number>>;
  readonly machine: string;
  readonly date: string;
  /** A hash of the built code that was measured. */
  readonly build: string;
}

export type Run = Pick<Measurement, "machine" | "date">;

/** A measurement is stale when the code that it measured has changed since. */
export type Judged = Measurement & { readonly stale: boolean };

/** Hashes the bundles of core, and of the package that the section is about. Comments are not in them. */
export function buildOf(root: string, section: string): string {
  const hash = createHash("sha256");
  for (const name of ["core", section === "command" ? "cli" : section.split("-")[0]]) {
    const dist = join(root, "packages", name, "dist");
    for (const file of existsSync(dist) ? readdirSync(dist).sort() : [])
      if (file.endsWith(".mjs")) hash.update(readFileSync(join(dist, file)));
  }
  return hash.digest("hex").slice(0, 12);
}

/**
 * Puts a section's results in place of the same rows. Its other rows stay only if they
 * are of this build, so that one which was renamed or dropped does not stay for ever.
 */
export function withSection(
  stored: readonly Measurement[],
  { name: section, title, results }: Section,
  run: Run,
  build: string,
): Measurement[] {
  const fresh = results.map((result): Measurement => {
    const figure = isRow(result)
      ? { value: result.ratio, unit: "×", nanoseconds: result.ours, peers: result.peers }
      : { value: result.value, unit: result.unit };
    return { section, title, name: result.name, ...figure, ...run, build };
  });
  const isReplaced = (old: Measurement) =>
    old.section === section && (old.build !== build || fresh.some(({ name }) => name === old.name));
  return [...stored.filter((old) => !isReplaced(old)), ...fresh];
}
