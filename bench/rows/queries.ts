// JSONPath, many fields at once, and projections. Each job starts from a Buffer.
import * as present from "@dparval/core";
import { compile as compileP3 } from "json-p3";
import { JSONPath } from "jsonpath-plus";
import { documents } from "../harness/corpus.js";
import { times } from "../harness/generate.js";
import { type Contest, compare, type Job, median, type Row, sink } from "../harness/measure.js";
import type { Figure } from "../harness/probe.js";
import type { Parsed } from "./workloads.js";

type Core = typeof present;

export const TEN = [
  "action",
  "repository.id",
  "repository.full_name",
  "repository.private",
  "repository.owner.login",
  "repository.stargazers_count",
  "repository.default_branch",
  "sender.login",
  "sender.id",
  "sender.type",
];
const THIRTY = [
  ...TEN,
  "repository.node_id",
  "repository.name",
  "repository.owner.id",
  "repository.owner.type",
  "repository.html_url",
  "repository.description",
  "repository.fork",
  "repository.created_at",
  "repository.updated_at",
  "repository.size",
  "repository.language",
  "repository.has_issues",
  "repository.forks_count",
  "repository.archived",
  "repository.open_issues_count",
  "repository.visibility",
  "organization.login",
  "sender.avatar_url",
  "sender.site_admin",
  "installation.id",
];

export const tenOf = (event: Parsed): unknown[] => [
  event.action,
  event.repository?.id,
  event.repository?.full_name,
  event.repository?.private,
  event.repository?.owner?.login,
  event.repository?.stargazers_count,
  event.repository?.default_branch,
  event.sender?.login,
  event.sender?.id,
  event.sender?.type,
];
const thirtyOf = (event: Parsed): unknown[] => [
  ...tenOf(event),
  event.repository?.node_id,
  event.repository?.name,
  event.repository?.owner?.id,
  event.repository?.owner?.type,
  event.repository?.html_url,
  event.repository?.description,
  event.repository?.fork,
  event.repository?.created_at,
  event.repository?.updated_at,
  event.repository?.size,
  event.repository?.language,
  event.repository?.has_issues,
  event.repository?.forks_count,
  event.repository?.archived,
  event.repository?.open_issues_count,
  event.repository?.visibility,
  event.organization?.login,
  event.sender?.avatar_url,
  event.sender?.site_admin,
  event.installation?.id,
];

const parse = (bytes: Buffer): Parsed => JSON.parse(bytes.toString());
const serialise = (native: unknown): Buffer => Buffer.from(JSON.stringify(native));
const isString = (x: unknown): boolean => typeof x === "string";

/** Calls `visit` for each object that has the key, outer objects first. */
export function walk(native: Parsed, key: string, visit: (object: Parsed) => void): void {
  if (Array.isArray(native)) {
    for (const element of native)
      if (typeof element === "object" && element !== null) walk(element, key, visit);
    return;
  }
  if (native[key] !== undefined) visit(native);
  for (const name in native) {
    const member = native[name];
    if (typeof member === "object" && member !== null) walk(member, key, visit);
  }
}

function redact({ compileJsonPath, Value }: Core): Contest<Buffer> {
  const path = "$..email";
  const [ours, p3] = [compileJsonPath(path), compileP3(path)];
  const editing =
    (edit: (event: Parsed) => void): Job<Buffer> =>
    (bytes) => {
      const event = parse(bytes);
      edit(event);
      return serialise(event);
    };
  return {
    name: "redact $..email in webhooks",
    inputs: documents("webhooks.ndjson"),
    baseline: editing((event) =>
      walk(event, "email", (object) => {
        object.email = "***";
      }),
    ),
    ours: (bytes) => {
      const event = Value.fromBytes(bytes);
      ours.set(event, "***");
      return event.bytes();
    },
    target: 12,
    peers: {
      "jsonpath-plus": editing((json) => {
        for (const { parent } of JSONPath({ path, json, resultType: "all" }) as Parsed) parent.email = "***";
      }),
      "json-p3": editing((event) => {
        for (const { location } of p3.query(event))
          location.slice(0, -1).reduce((parent, key) => parent[key], event).email = "***";
      }),
    },
  };
}

function stringsAt({ compileJsonPath, Value }: Core, path: string): Pick<Contest<Buffer>, "ours" | "peers"> {
  const [ours, p3] = [compileJsonPath(path), compileP3(path)];
  return {
    ours: (bytes) => {
      const strings: string[] = [];
      for (const match of ours.all(Value.fromBytes(bytes))) {
        const text = match.asString();
        if (text !== undefined) strings.push(text);
      }
      return strings;
    },
    peers: {
      "jsonpath-plus": (bytes) => (JSONPath({ path, json: parse(bytes) }) as Parsed).filter(isString),
      "json-p3": (bytes) => p3.query(parse(bytes)).values().filter(isString),
    },
  };
}

function descendants(core: Core): Contest<Buffer> {
  return {
    name: "descendants: $..email in webhooks",
    inputs: documents("webhooks.ndjson"),
    baseline: (bytes) => {
      const emails: unknown[] = [];
      walk(parse(bytes), "email", ({ email }) => isString(email) && emails.push(email));
      return emails;
    },
    ...stringsAt(core, "$..email"),
    target: 8,
  };
}

function wildcard(core: Core): Contest<Buffer> {
  return {
    name: "wildcard: each tweet's screen_name",
    inputs: documents("twitter.json"),
    baseline: (bytes) => parse(bytes).statuses.map((status: Parsed) => status.user.screen_name),
    ...stringsAt(core, "$.statuses[*].user.screen_name"),
    target: 6,
  };
}

function fields(
  { Value }: Core,
  name: string,
  paths: string[],
  read: (event: Parsed) => unknown[],
  target: number,
): Contest<Buffer> {
  const queries = paths.map((path) => compileP3(`$.${path}`));
  return {
    name: `${name} of a webhook, by getMany`,
    inputs: documents("webhooks.ndjson"),
    baseline: (bytes) => read(parse(bytes)),
    ours: (bytes) =>
      Value.fromBytes(bytes)
        .getMany(paths)
        .map((field) => field?.value()),
    target,
    peers: {
      "json-p3": (bytes) => {
        const event = parse(bytes);
        return queries.map((query) => query.query(event).nodes[0]?.value);
      },
    },
  };
}

function pick({ Value }: Core): Contest<Buffer> {
  return {
    name: "pick ten fields of a webhook, to bytes",
    inputs: documents("webhooks.ndjson"),
    baseline: (bytes) => {
      const { action, repository, sender } = parse(bytes);
      return serialise({
        action,
        repository: repository && {
          id: repository.id,
          full_name: repository.full_name,
          private: repository.private,
          owner: repository.owner && { login: repository.owner.login },
          stargazers_count: repository.stargazers_count,
          default_branch: repository.default_branch,
        },
        sender: sender && { login: sender.login, id: sender.id, type: sender.type },
      });
    },
    ours: (bytes) => Value.fromBytes(bytes).pick(TEN).bytes(),
    target: 4.5,
  };
}

/** The ten fields, or their paths, under new names. */
export function summaryOf<Field>(fields: Field[]) {
  const [action, id, name, isPrivate, owner, stars, branch, login, senderId, type] = fields;
  return { action, id, name, isPrivate, owner, stars, branch, by: { login, id: senderId, type } };
}

function projection({ compileProjection, Value }: Core): Contest<Buffer> {
  const project = compileProjection(summaryOf(TEN));
  return {
    name: "project ten fields of a webhook, to bytes",
    inputs: documents("webhooks.ndjson"),
    baseline: (bytes) => serialise(summaryOf(tenOf(parse(bytes)))),
    ours: (bytes) => project(Value.fromBytes(bytes)).bytes(),
    target: 4.5,
  };
}

/** Linear work takes ten times as long. */
function redactionGrowth({ compileJsonPath, Value }: Core): Figure {
  const emails = compileJsonPath("$..email");
  const [small, large] = [100_000, 1_000_000].map((count) =>
    Buffer.from(`[${times(count, (i) => `{"id":${i},"user":{"email":"u${i}@example.com"}}`)}]`),
  );
  const cost = (bytes: Buffer, repeats: number): number => {
    globalThis.gc?.();
    const start = performance.now();
    for (let i = 0; i < repeats; i++) {
      const users = Value.fromBytes(bytes);
      emails.set(users, "***");
      sink.last = users.bytes();
    }
    return (performance.now() - start) / repeats;
  };
  cost(small, 2);
  // The small input runs several times, so that it too pays for the collection of its garbage.
  const value = median(times(3, () => cost(large, 1) / cost(small, 4)));
  return { name: "redact: time, 100,000 to a million matches", value, unit: "×", limit: 12 };
}

export function queryContests(core: Core): Contest<Buffer>[] {
  return [
    redact(core),
    descendants(core),
    wildcard(core),
    fields(core, "ten fields", TEN, tenOf, 4.5),
    fields(core, "thirty fields", THIRTY, thirtyOf, 2.5),
    pick(core),
    projection(core),
  ];
}

export async function* queryRows(withPeers: boolean): AsyncGenerator<Row | Figure> {
  for (const contest of queryContests(present))
    yield compare(withPeers ? contest : { ...contest, peers: {} });
  yield redactionGrowth(present);
}
