// Writes a run into docs/performance.md, between the marks of the Node version that made it.
import { readFileSync, writeFileSync } from "node:fs";
import { chart } from "./chart.js";
import { cells, falls, isRow, PEERS, peerCells, type Section } from "./format.js";

const PAGE = new URL("../../docs/performance.md", import.meta.url);
const CHART = new URL("../../docs/performance.svg", import.meta.url);
/** The targets hold on this version, and the chart shows it. */
const REFERENCE_NODE = "20";

function table({ title, results }: Section): string {
  const header = ["", "Baseline", "Ours", "Ratio", "Target", ...PEERS];
  const body = results.map((result) => {
    const [baseline, ours, ratio, target] = cells(result);
    return [
      result.name,
      baseline,
      ours,
      ratio,
      falls(result) ? `${target}, **short**` : target,
      ...peerCells(result),
    ];
  });
  const used = header.map((_, column) => body.some((row) => row[column] !== ""));
  const lines = [header, header.map((_, column) => (column === 0 ? "---" : "--:")), ...body];
  return `### ${title}\n\n${lines.map((row) => `| ${row.filter((_, column) => used[column]).join(" | ")} |`).join("\n")}`;
}

export function writePage(sections: readonly Section[], machine: string): void {
  const [major] = process.versions.node.split(".");
  const [open, close] = [`<!-- figures of Node ${major} -->`, `<!-- end of Node ${major} -->`];
  const page = readFileSync(PAGE, "utf8");
  if (!page.includes(open) || !page.includes(close))
    throw new Error(`docs/performance.md lacks the marks ${open} and ${close}`);
  const figures = [open, machine, ...sections.map(table), close].join("\n\n");
  writeFileSync(
    PAGE,
    page.slice(0, page.indexOf(open)) + figures + page.slice(page.indexOf(close) + close.length),
  );
  if (major !== REFERENCE_NODE) return;
  const [checked, trusted] = sections.map(({ results }) => results.filter(isRow));
  writeFileSync(
    CHART,
    chart(checked, trusted, `Times faster than JSON.parse, on Node ${major} (logarithmic)`),
  );
}
