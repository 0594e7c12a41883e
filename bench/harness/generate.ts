// Seeded documents. The first seven stand in for the corpus where it is missing, with its shapes and sizes.

let state = 1;

function below(limit: number): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

const pick = <T>(items: readonly T[]): T => items[below(items.length)];
const WORDS = "branch issue label commit review team status release deploy project hook star".split(" ");
const JAPANESE = "東京 天気 今日は ありがとう ラーメン 新幹線 会議 よろしく 😀 写真".split(" ");

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

function sentence(count: number, words = WORDS): string {
  return times(count, () => pick(words)).join(" ");
}

const REPOSITORY_KEYS = `node_id name full_name private html_url description fork created_at updated_at size
  stargazers_count language has_issues forks_count archived open_issues_count visibility default_branch`.split(
  /\s+/,
);

/** An object with `count` members of mixed types, most of them links. Every third takes one of `keys`. */
function resource(count: number, keys: readonly string[] = []): Record<string, unknown> {
  const link = () =>
    `https://api.example.com/${pick(WORDS)}/${below(1e6)}/${sentence(1 + below(4)).replaceAll(" ", "/")}`;
  const members = times(count, (i) => [
    keys[i / 3] ?? `${WORDS[i % 12]}_${WORDS[Math.floor(i / 12) % 12]}`,
    i % 4 ? link() : pick([below(1e4), true, null]),
  ]);
  return { id: below(1e9), ...Object.fromEntries(members) };
}

function account(): Record<string, unknown> {
  return {
    login: pick(WORDS) + below(1000),
    ...resource(14, ["avatar_url", "site_admin"]),
    type: below(10) ? "User" : "Bot",
  };
}

function tree(depth: number): unknown {
  const time = 1_300_000_000 + below(1e7);
  const kids = times(depth === 0 ? 0 : 5, () => tree(depth - 1));
  return {
    name: `${pick(WORDS)}.go`,
    kids,
    cl_weight: below(1000) / 7,
    touches: below(50),
    min_t: time,
    max_t: time,
  };
}

export function webhook(): unknown {
  const action = pick(["opened", "created", "edited", "closed", "deleted", "labeled"]);
  const issue = {
    ...resource(10 + below(50), action === "opened" ? ["url", "email"] : []),
    body: `${sentence(below(40))}\n`,
    user: account(),
  };
  return {
    action,
    issue,
    repository: { ...resource(75, REPOSITORY_KEYS), owner: account() },
    sender: account(),
  };
}

export function click(index: number): unknown {
  return {
    id: 100_000 + index,
    type: pick(["view", "view", "click", "purchase"]),
    user: { id: `u-${below(1e6)}`, country: pick(["DE", "BR", "JP", "IN", "US"]) },
    ts: 1_766_000_000_000 + index * 517,
    page: `/p/${below(5000)}`,
    price: below(20_000) / 100,
    tags: [pick(["new", "sale"]), pick(["web", "ios"])],
    bot: false,
  };
}

function log(index: number): unknown {
  const email = `${pick(WORDS)}${below(1000)}@example.com`;
  const secret = () => below(1e9).toString(16);
  return {
    id: index,
    ts: new Date(1_766_000_000_000 + index * 731).toISOString(),
    level: pick(["debug", "info", "info", "warn"]),
    msg: pick([
      sentence(3),
      `${sentence(1)} "x"\n`,
      sentence(4),
      `mail to ${email}`,
      `denied 192.0.2.${below(256)}`,
    ]),
    user: below(3) ? { id: `u-${below(1e6)}`, email } : undefined,
    http: {
      path: `/api/${below(1e5)}`,
      ms: below(1e5) / 100,
      headers: { Authorization: below(2) ? secret() : undefined },
    },
    body: below(3) ? JSON.stringify({ qty: below(9), password: below(5) ? undefined : secret() }) : undefined,
    debug: { span: secret(), pid: below(3e4) },
  };
}

const lines = (records: unknown[]): string => records.map((record) => JSON.stringify(record)).join("\n");

export const standIns = {
  "code.json": () => JSON.stringify({ tree: tree(6), username: "someone" }),
  "twitter.json": () => {
    const statuses = times(100, () => ({
      ...resource(35),
      text: sentence(40, JAPANESE),
      user: resource(40, ["name", "screen_name"]),
    }));
    return JSON.stringify({ statuses, search_metadata: { query: "x", count: 100 } }, null, 2);
  },
  "citm_catalog.json": () => {
    const area = () => ({ areaId: below(1e9), blockIds: [] });
    const performances = times(243, (id) => ({
      id,
      seatCategories: times(4, () => ({ areas: times(10, area) })),
      start: 1.4e12 + id,
    }));
    return JSON.stringify({ performances, venueNames: {} }, null, 4);
  },
  "canada.json": () => {
    const coordinates = times(480, () => times(115, () => [-60 - below(1e9) / 7e7, 43 + below(1e9) / 3e7]));
    return JSON.stringify({ features: [{ geometry: { type: "Polygon", coordinates } }] });
  },
  "webhooks.ndjson": () => lines(times(260, webhook)),
  "clicks.ndjson": () => lines(times(2000, click)),
  "logs.ndjson": () => lines(times(1000, log)),
};

/** Records of other shapes than the corpus has. Each has `id` first and `last` last. */
export const shapes = {
  tiny: (id: number) => `{"id":${id + 1000},"ok":true,"last":${below(10)}}`,
  wide: (id: number) =>
    JSON.stringify({
      id,
      ...Object.fromEntries(times(500, (i) => [`metric_${i}`, below(1e5) / 10])),
      last: id,
    }),
  deep: (id: number) =>
    `{"id":${id},"in":${'{"tag":"x","in":['.repeat(60)}${below(100)}${"]}".repeat(60)},"last":${id}}`,
  blob: (id: number) =>
    JSON.stringify({ id, data: Buffer.from(times(75_000, () => below(256))).toString("base64"), last: id }),
  integers: (id: number) =>
    JSON.stringify({ id, samples: times(2000, () => below(10 ** (1 + below(4)))), last: id }),
  escapes: (id: number) => {
    const members = times(60, (i) => [
      `clé "${i}"`,
      JSON.stringify({ path: `C:\\${sentence(2)}`, text: `${sentence(3, JAPANESE)}\n` }),
    ]);
    const text = JSON.stringify({ id, ...Object.fromEntries(members), last: id });
    return text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  },
  japanese: (id: number) =>
    JSON.stringify({
      id,
      ...Object.fromEntries(times(40, (i) => [`項目${i}`, sentence(20, JAPANESE)])),
      last: id,
    }),
};
