import type { Line } from "./lines.js";
import { NODE } from "./store.js";
import { figure, peersOf, STALE, STALE_NOTE } from "./table.js";

/** Narrow, with each label above its bars, so that it can be read on a phone. */
const WIDTH = 328;
const MARGIN = 12;
const LONGEST_BAR = 210;
const BAR = 15;
const [OURS, BASELINE, PEER] = ["#1f6fb2", "#9a9a9a", "#e39a3b"];

const escaped = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

interface Bar {
  readonly ratio: number;
  readonly colour: string;
  readonly label: string;
}

function barsOf({ measurements }: Line): Bar[] {
  return [
    { ratio: measurements[0].value, colour: OURS, label: `dparval ${figure(measurements)}` },
    { ratio: 1, colour: BASELINE, label: "JSON.parse 1×" },
    ...peersOf(measurements)
      .slice(0, 1)
      .map((peer) => ({ ...peer, colour: PEER })),
  ];
}

/** An SVG bar chart of each job's speed, beside that of `JSON.parse` and of the fastest peer. */
export function chart(lines: readonly Line[]): string {
  const jobs = lines
    .filter((line) => line.measurements.length > 0)
    .map((line) => ({ ...line, bars: barsOf(line) }));
  const scale = LONGEST_BAR / Math.max(...jobs.flatMap(({ bars }) => bars.map(({ ratio }) => ratio)));
  const title = `Transforms, against JSON.parse`;
  const parts: string[] = [];
  let y = 0;
  const write = (advance: number, text: string, style = "", x = MARGIN) => {
    y += advance;
    parts.push(`<text x="${x}" y="${y}"${style}>${escaped(text)}</text>`);
  };

  write(26, title, ' font-size="16" font-weight="bold"');
  write(20, jobs.length > 0 ? `Times as fast, on one thread of Node ${NODE}` : "Not measured yet.");
  for (const { label, bars } of jobs) {
    write(28, label, ' font-weight="bold"');
    y += 2;
    for (const { ratio, colour, label } of bars) {
      const width = Math.max(Math.round(ratio * scale), 1);
      parts.push(`<rect x="${MARGIN}" y="${y + 5}" width="${width}" height="${BAR - 1}" fill="${colour}"/>`);
      write(BAR + 1, label, ' font-size="12"', MARGIN + width + 5);
    }
  }
  if (parts.join().includes(STALE)) write(28, STALE_NOTE);

  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 18}" width="${WIDTH}" role="img" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/>`,
    ...parts,
    "</svg>",
  ].join("\n")}\n`;
}
