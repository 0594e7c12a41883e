// Which measurements a reader sees, and under what names.
import type { Judged } from "./store.js";

/** One line of a table. If it has several measurements, it shows their range. */
export interface Line {
  readonly label: string;
  readonly measurements: readonly Judged[];
}

/** Sections that are for maintainers. */
const UNPUBLISHED = ["released"];
/** So are the rows and the peers with these words. */
const FOR_MAINTAINERS = /the last release|on the fast route/;

/** Sections whose rows make one line, under "Other cases". */
const RANGES: Record<string, string> = {
  share: "Read from all down to 5% of a webhook's fields, one at a time",
  trusted: "Reading and editing, with trusted: true",
  plain: "Reading and editing, without WebAssembly",
  shapes: "Read a few fields of unusual documents",
  walks: "Visit every field by entries() and elements()",
  growth: "Growth in time and memory for ten times the input",
};

/** A row that is not here is shown by its own name. */
const LABELS: Record<string, string> = {
  "deep read": "Read a deep field, 1.9 MB",
  "last field": "Read the last field, 632 KB",
  "middle field": "Read a middle field, 1.7 MB indented",
  numbers: "Read one of many numbers, 2.3 MB",
  "three fields": "Read three fields of a webhook",
  "three fields, from a string": "Read three fields, from a string",
  filter: "Filter a webhook",
  "small filter": "Filter a 150-byte event",
  edit: "Edit a webhook",
  "small edit": "Edit a 150-byte event",
  everything: "Build a whole webhook, by value()",
  "descendants: $..email in webhooks": "Find $..email in a webhook",
  "redact $..email in webhooks": "Redact $..email in a webhook",
  "wildcard: each tweet's screen_name": "Find each tweet's author, 632 KB",
};

type Choice = readonly [label: string, section: string, row: RegExp];

/** The README's table. Here and in the chart, each row has `JSON.parse` as its baseline. */
const HEADLINES: readonly Choice[] = [
  ["Scrub a log file: filter, redact, mask and rename", "transforms", /^logs: scrub$/],
  [
    "Redact each field named email in a file of 10 KB webhooks",
    "transforms",
    /^webhooks: redact \$\.\.email$/,
  ],
  ["Select three fields from a file of 150-byte events", "transforms", /^clicks: select three fields$/],
  ["Read ten fields of a webhook with a zod schema", "schema", /ten fields/],
  ["Read one field of a 0.6 to 2.3 MB document", "default", /^(deep read|last field|middle field|numbers)$/],
  ["Edit a webhook", "default", /^edit$/],
  ["Build the whole document", "default", /^everything$/],
];

/** The labels must fit a phone. */
const CHART: readonly Choice[] = [
  ["Logs: filter, redact, mask, rename", "transforms", /^logs: scrub$/],
  ["Webhooks: redact $..email", "transforms", /^webhooks: redact \$\.\.email$/],
  [
    "Webhooks: redact keys, mask emails",
    "transforms",
    /^webhooks: redact by a key pattern, and mask emails$/,
  ],
  ["Webhooks: select ten fields", "transforms", /^webhooks: select ten fields$/],
  ["Small events: redact $..id", "transforms", /^clicks: redact \$\.\.id$/],
  ["Small events: select three fields", "transforms", /^clicks: select three fields$/],
  ["Small events: set a field", "transforms", /^clicks: set a field$/],
];

function chosen(choices: readonly Choice[], all: readonly Judged[]): Line[] {
  return choices.map(([label, section, row]) => ({
    label,
    measurements: all.filter((each) => each.section === section && row.test(each.name)),
  }));
}

export const headlinesOf = (all: readonly Judged[]) => chosen(HEADLINES, all);
export const chartLinesOf = (all: readonly Judged[]) => chosen(CHART, all);

/** The groups of the full table, in the order of `sections`. */
export function linesOf(
  all: readonly Judged[],
  sections: readonly string[],
): { title: string; lines: Line[] }[] {
  const groups = [];
  const ranges: Line[] = [];
  for (const section of sections) {
    const measurements = all
      .filter((each) => each.section === section && !FOR_MAINTAINERS.test(each.name))
      .map((each) => ({
        ...each,
        peers: Object.fromEntries(
          Object.entries(each.peers ?? {}).filter(([peer]) => !FOR_MAINTAINERS.test(peer)),
        ),
      }));
    const newest = measurements.at(-1);
    if (newest === undefined || UNPUBLISHED.includes(section)) continue;
    if (section in RANGES) {
      ranges.push({ label: RANGES[section], measurements });
      continue;
    }
    const lines = [...new Set(measurements.map(({ name }) => name))].map((name) => ({
      label: LABELS[name] ?? name.replace(/^(?!zod )[a-z](?=[a-z]*[ ,:])/, (first) => first.toUpperCase()),
      measurements: measurements.filter((each) => each.name === name),
    }));
    groups.push({ title: newest.title, lines });
  }
  return ranges.length > 0 ? [...groups, { title: "Other cases", lines: ranges }] : groups;
}
