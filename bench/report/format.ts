import type { Row } from "../harness/measure.js";
import type { Figure } from "../harness/probe.js";

export type Result = Row | Figure;

export interface Section {
  readonly title: string;
  readonly results: Result[];
}

export const PEERS = ["simdjson", "lossless-json"];

export function isRow(result: Result): result is Row {
  return "ratio" in result;
}

export function digits(number: number): string {
  return number.toLocaleString("en-US", { maximumSignificantDigits: number < 1 ? 2 : 3 });
}

function duration(nanoseconds: number): string {
  const step = Math.min(Math.floor(Math.log10(nanoseconds) / 3), 3);
  return `${digits(nanoseconds / 1000 ** step)} ${["ns", "µs", "ms", "s"][step]}`;
}

export function falls(result: Result): boolean {
  return isRow(result)
    ? result.ratio < (result.target ?? 0)
    : result.value > (result.limit ?? Number.POSITIVE_INFINITY);
}

/** Baseline, ours, ratio and target. A Figure has only the second and the last. */
export function cells(result: Result): [string, string, string, string] {
  if (!isRow(result))
    return [
      "",
      digits(result.value) + result.unit,
      "",
      result.limit === undefined ? "" : `≤ ${result.limit}${result.unit}`,
    ];
  const target = result.target === undefined ? "" : `${digits(result.target)}×`;
  return [duration(result.baseline), duration(result.ours), `${digits(result.ratio)}×`, target];
}

export function peerCells(result: Result): string[] {
  return PEERS.map((peer) => {
    const ratio = isRow(result) ? result.peers?.[peer] : undefined;
    return ratio === undefined ? "" : `${digits(ratio)}×`;
  });
}

function line(name: string, columns: string[]): string {
  return (name.padEnd(62) + columns.map((cell, i) => cell.padStart(i === 5 ? 15 : 10)).join("")).trimEnd();
}

export function heading(title: string, withPeers: boolean): string {
  return `\n${line(title, ["baseline", "ours", "ratio", "target", ...(withPeers ? PEERS : [])])}`;
}

export function resultLine(result: Result): string {
  return (
    line(`  ${result.name}`, [...cells(result), ...peerCells(result)]) + (falls(result) ? "  SHORT" : "")
  );
}
