// The Markdown of docs/performance.md's tables, and of the README's.
import { digits, duration } from "./format.js";
import { type Line, linesOf } from "./lines.js";
import type { Judged } from "./store.js";

export const STALE = "†";
export const STALE_NOTE = `${STALE} Measured on an earlier build, and not since.`;

/** Two digits, since runs differ by more than that; a range for several measurements, and a dash for none. */
export function figure(measurements: readonly Judged[]): string {
  if (measurements.length === 0) return "–";
  const values = measurements.map(({ value }) => value);
  const ends = [Math.min(...values), Math.max(...values)].map((end) => digits(end, 2) + measurements[0].unit);
  return [...new Set(ends)].join(" to ") + (measurements.some(({ stale }) => stale) ? STALE : "");
}

/** The ratios of other tools, the fastest first. A line of several measurements has none. */
export function peersOf([one, ...others]: readonly Judged[]): { ratio: number; label: string }[] {
  return Object.entries((others.length === 0 && one?.peers) || {})
    .sort(([, a], [, b]) => b - a)
    .map(([peer, ratio]) => ({ ratio, label: `${peer} ${digits(ratio, 2)}×${one.stale ? STALE : ""}` }));
}

/** `*` and `$` are common in the names of JSONPath rows, and must not become markup. */
const plain = (text: string) => text.replace(/[|*$<[]/g, "\\$&");

const markdown = (rows: readonly string[][]) => rows.map((row) => `| ${row.join(" | ")} |`).join("\n");

const withNote = (text: string) => (text.includes(STALE) ? `${text}\n\n${STALE_NOTE}` : text);

/** Three columns at most, so that it fits a phone. */
function sectionTable(lines: readonly Line[]): string {
  const rows = lines.map(({ label, measurements }) => {
    const nanoseconds = measurements.length === 1 ? measurements[0].nanoseconds : undefined;
    const time = nanoseconds === undefined ? "" : `<br>${duration(nanoseconds, 2)}`;
    const peers = peersOf(measurements).map((peer) => peer.label);
    return [plain(label), figure(measurements).replace(" to ", " to<br>") + time, peers.join("<br>")];
  });
  const columns = rows.some(([, , peers]) => peers !== "") ? 3 : 2;
  return markdown(
    [["Job", "dparval", "Others"], ["---", "--:", "---"], ...rows].map((row) => row.slice(0, columns)),
  );
}

export function fullTable(all: readonly Judged[], sections: readonly string[]): string {
  const groups = linesOf(all, sections);
  const shown = groups.flatMap(({ lines }) => lines.flatMap(({ measurements }) => measurements));
  const runs = new Set(shown.map(({ date, machine }) => `- ${machine} Measured on ${date}.`));
  const tables = groups.map(({ title, lines }) => `### ${plain(title)}\n\n${sectionTable(lines)}`);
  return withNote([[...runs].sort().join("\n"), ...tables].join("\n\n"));
}

export function headlineTable(lines: readonly Line[]): string {
  const rows = lines.map(({ label, measurements }) => [plain(label), figure(measurements)]);
  return withNote(markdown([["Job", "Times as fast"], ["---", "--:"], ...rows]));
}
