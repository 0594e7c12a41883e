// `--write`: keeps a section's results, and draws the page, the chart and the README's figures again.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chart } from "./chart.js";
import type { Section } from "./format.js";
import { chartLinesOf, headlinesOf } from "./lines.js";
import { buildOf, type Measurement, NODE, type Run, withSection } from "./store.js";
import { fullTable, headlineTable } from "./table.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MARKED = /(<!-- figures -->\n).*(<!-- end of figures -->)/s;

function fill(file: string, figures: string): void {
  const page = readFileSync(file, "utf8");
  if (!MARKED.test(page))
    throw new Error(`${file} lacks the marks <!-- figures --> and <!-- end of figures -->`);
  writeFileSync(
    file,
    page.replace(MARKED, (_, open, close) => `${open}\n${figures}\n\n${close}`),
  );
}

/** It is called before the run, so that another Node is refused at once. */
export function thisRun(machine: string, node = process.versions.node): Run {
  if (!node.startsWith(`${NODE}.`)) throw new Error(`--write needs Node ${NODE}, and this is Node ${node}`);
  return { machine, date: new Date().toISOString().slice(0, 10) };
}

/**
 * Gives the function that writes one section.
 *
 * @param sections the names of all sections, in the page's order
 */
export function pageWriter(sections: readonly string[], run: Run, root = ROOT): (section: Section) => void {
  const builds = new Map(sections.map((name) => [name, buildOf(root, name)]));
  const store = join(root, "bench/figures.json");

  return (section) => {
    const stored: Measurement[] = JSON.parse(readFileSync(store, "utf8"));
    const all = withSection(stored, section, run, builds.get(section.name) ?? "").filter((each) =>
      builds.has(each.section),
    );
    // One measurement a line, for readable diffs.
    writeFileSync(store, `[\n${all.map((each) => JSON.stringify(each)).join(",\n")}\n]\n`);

    const judged = all.map((each) => ({ ...each, stale: each.build !== builds.get(each.section) }));
    fill(join(root, "docs/performance.md"), fullTable(judged, sections));
    fill(join(root, "README.md"), headlineTable(headlinesOf(judged)));
    writeFileSync(join(root, "docs/performance.svg"), chart(chartLinesOf(judged)));
  };
}
