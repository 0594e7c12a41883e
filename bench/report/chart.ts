import type { Row } from "../harness/measure.js";
import { digits } from "./format.js";

const WIDTH = 760;
const LEFT = 110;
const BARS = 570;
const TOP = 56;
const ROW = 38;
/** The axis is logarithmic, from this ratio to the next. */
const LOWEST = 0.5;
const HIGHEST = 100;

function x(ratio: number): number {
  const shown = Math.min(Math.max(ratio, LOWEST), HIGHEST);
  return Math.round(LEFT + (BARS * Math.log(shown / LOWEST)) / Math.log(HIGHEST / LOWEST));
}

const text = (left: number, top: number, content: string, anchor = "start"): string =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}">${content}</text>`;

/** A bar grows from 1×, so that one which loses points the other way. */
function bar({ ratio }: Row, top: number, colour: string): string {
  const [from, to] = [x(1), x(ratio)].sort((a, b) => a - b);
  const label = `${ratio > HIGHEST ? "▸ " : ""}${digits(ratio)}×`;
  return `<rect x="${from}" y="${top}" width="${Math.max(to - from, 1)}" height="13" fill="${colour}"/>${text(to + 5, top + 11, label)}`;
}

/** The ratios of both modes as an SVG bar chart. */
export function chart(checked: readonly Row[], trusted: readonly Row[], caption: string): string {
  const bottom = TOP + ROW * trusted.length;
  const modes = [
    { name: "default", rows: checked, colour: "#1f6fb2" },
    { name: "trusted", rows: trusted, colour: "#e39a3b" },
  ];
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 28}" width="${WIDTH}" role="img" font-family="sans-serif" font-size="12" fill="#222">`,
    `<title>${caption}</title><rect width="100%" height="100%" fill="#fff"/>`,
    `<text x="12" y="22" font-size="14" font-weight="bold">${caption}</text>`,
    ...[1, 3, 10, 30, 100].map(
      (ratio) =>
        `<path d="M${x(ratio)} ${TOP - 6}V${bottom}" stroke="${ratio === 1 ? "#555" : "#e4e4e4"}"/>${text(x(ratio), bottom + 16, `${ratio}×`, "middle")}`,
    ),
    ...modes.map(
      ({ name, colour }, i) =>
        `<rect x="${x(1) + i * 90}" y="32" width="12" height="12" fill="${colour}"/>${text(x(1) + 17 + i * 90, 42, name)}`,
    ),
    ...trusted.map(({ name }, i) => {
      const top = TOP + i * ROW;
      return (
        text(LEFT + 40, top + 18, name, "end") +
        modes.map(({ rows, colour }, mode) => bar(rows[i], top + mode * 15, colour)).join("")
      );
    }),
    "</svg>",
  ];
  return `${parts.join("\n")}\n`;
}
