// Runs the very code of docs/http.md and its examples, and checks what the page says about the libraries around it.
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { Value } from "@dparval/core";
import { transformSync } from "esbuild";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import pino from "pino";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { read, root } from "./files.js";

mkdirSync(join(root, "docs/node_modules/.cache"), { recursive: true });
const folder = mkdtempSync(join(root, "docs/node_modules/.cache/http-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Loads the guide's sample that imports this library. */
function sampleOf(library, edit = (code) => code) {
  const samples = [...read("docs/http.md").matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);
  samples.push(...["express", "fetch", "events"].map((name) => read(`examples/http-${name}.ts`)));
  const sample = samples.find((code) => code.includes(`from "${library}"`));
  const file = join(folder, `${library}.mjs`);
  writeFileSync(file, transformSync(edit(sample), { loader: "ts" }).code);
  return import(file);
}

async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

/** Each gives a `fetch` for its app, and a way to stop it. */
const SERVE = {
  async fastify(app) {
    const url = await app.listen({ host: "127.0.0.1", port: 0 });
    return { send: (path, init) => fetch(url + path, init), close: () => app.close() };
  },
  async express(app) {
    const { url, close } = await listen(app);
    return { send: (path, init) => fetch(url + path, init), close };
  },
  hono: (app) => ({ send: app.request, close() {} }),
};

const ORDER = '{ "id": 9007199254740993, "sku": "é-1", "qty": 2, "total": 19.90, "note": "\\u00e9" }';
const JSON_TYPE = { "content-type": "application/json" };

describe.each(Object.keys(SERVE))("%s", (library) => {
  let server: Awaited<ReturnType<typeof SERVE.express>>;
  beforeAll(async () => {
    server = await SERVE[library]((await sampleOf(library)).app);
    return server.close;
  });
  const post = (body, headers = JSON_TYPE) => server.send("/orders", { method: "POST", body, headers });

  it.each([
    ["as it is", ORDER, JSON_TYPE],
    ["with a byte order mark", `\ufeff${ORDER}`, JSON_TYPE],
    ["with a charset", ORDER, { "content-type": "application/json; charset=utf-8" }],
  ])("embeds the exact order, sent %s", async (_, body, headers) => {
    const reply = await post(body, headers);
    expect([reply.status, await reply.text()]).toEqual([200, `{"sku":"é-1","order":${ORDER}}`]);
    expect(reply.headers.get("content-type")).toMatch(/^application\/json/);
  });

  it.each([
    ["bad JSON", '{"sku":"a","qty":1,}', /line 1, column \d+: trailing comma/],
    ["bad JSON outside the schema", '{"sku":"a","qty":1,"x":[01]}', /^Invalid JSON/],
    ["invalid UTF-8", Buffer.from('{"sku":"\xff","qty":1}', "latin1"), /UTF-8/],
    ["an empty body", "", /^Invalid JSON/],
    ["a field of the wrong type", '{"sku":"a","qty":"1"}', /qty/],
    ["a missing field", '{"qty":1}', /sku/],
    ["a body that is not an object", "null", /object/],
  ])("answers %s with a 400 that says why", async (_, body, message) => {
    const reply = await post(body);
    expect([reply.status, await reply.json()]).toEqual([400, { error: expect.stringMatching(message) }]);
  });

  it("refuses no body, a form, and a body past the limit", async () => {
    expect((await post(undefined, {})).status).toBe(400);
    expect((await post(new URLSearchParams({ sku: "a" }), {})).status).toBe(
      library === "fastify" ? 415 : 400,
    );
    expect((await post(ORDER.padEnd(1024 * 1024 - 1))).status).toBe(200);
    expect((await post(ORDER.padEnd(1024 * 1024))).status).toBe(413);
  });

  it("does not round a Value that is returned to it", async () => {
    const order = Value.fromText('{"id":9007199254740993}');
    const app = {
      fastify: () => Fastify().get("/", async () => ({ order })),
      express: () => express().get("/", (_, res) => res.json({ order })),
      hono: () => new Hono().get("/", (c) => c.json({ order })),
    }[library]();
    const { send, close } = await SERVE[library](app);
    onTestFinished(close);
    const reply = await send("/");
    if (JSON.rawJSON) expect(await reply.text()).toBe('{"order":{"id":9007199254740993}}');
    else expect(reply.status).toBe(500);
  });
});

describe("the proxy for Server-Sent Events", () => {
  /** The proxy's reply, and the upstream's side of the exchange, left open. */
  async function connect({ status = 200, ...init } = {}) {
    const { proxyEvents } = await sampleOf("eventsource-parser");
    const upstream = {};
    const { url, close } = await listen((request, response) => {
      Object.assign(upstream, { request, response, closed: once(response, "close") });
      response.writeHead(status, { "content-type": "text/event-stream" }).flushHeaders();
    });
    onTestFinished(close);
    return { reply: await proxyEvents(new Request(url, init), url), ...upstream };
  }

  const EVENTS = [
    [": ping\n", ": ping\n"],
    ["retry: 500\n", "retry: 500\n"],
    [
      'event: delta\nid: 7\ndata: {"id":9007199254740993,"text":"😀\\n","usage":1}\n\n',
      'event: delta\nid: 7\ndata: {"id":9007199254740993,"text":"😀\\n"}\n\n',
    ],
    ['data:{"by":{"email":"a"},\r\ndata: "n":1.0}\r\n\r\n', 'data: {"by":{},\ndata: "n":1.0}\n\n'],
    ["id: 8\n\nunknown: field\ndata:\n\n", "data: \n\n"],
    ["data: [DONE]\n\n", "data: [DONE]\n\n"],
  ];

  it("passes on each event before the next is sent, when they come a byte at a time", async () => {
    const { reply, request, response } = await connect({ headers: { "last-event-id": "6" } });
    expect(request.headers["last-event-id"]).toBe("6");
    expect(reply.headers.get("content-type")).toBe("text/event-stream");
    const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
    for (const [sent, passed] of EVENTS) {
      for (const byte of Buffer.from(sent)) {
        response.write(Buffer.of(byte));
        await new Promise(setImmediate);
      }
      expect((await reader.read()).value).toBe(passed);
    }
    response.end();
    expect((await reader.read()).done).toBe(true);
  });

  it("passes on events that come in one chunk", async () => {
    const { reply, response } = await connect();
    response.end(EVENTS.map(([sent]) => sent).join(""));
    expect(await reply.text()).toBe(EVENTS.map(([, passed]) => passed).join(""));
  });

  it.each([
    ["data that is not JSON", 'data: {"email":"a@b.c"\n\n', /Invalid JSON/],
    ["an endless event", `data: "${"x".repeat(1024 * 1024)}`, /buffer/i],
  ])("ends both sides at %s, and passes none of it on", async (_, sent, message) => {
    const { reply, response, closed } = await connect();
    response.write(sent);
    await expect(reply.body.getReader().read()).rejects.toThrow(message);
    await closed;
  });

  it.each(["cancels the body", "aborts"])("closes the upstream request when the client %s", async (how) => {
    const controller = new AbortController();
    const { reply, response, closed } = await connect({ signal: controller.signal });
    if (how === "aborts") controller.abort();
    else await reply.body.cancel();
    await closed;
    expect(response.writableEnded).toBe(false);
  });

  it.each([
    [500, 502],
    [204, 204],
  ])("answers an upstream %i with %i", async (status, passed) => {
    expect((await connect({ status })).reply.status).toBe(passed);
  });
});

describe("pino", () => {
  const TEXT = '{"id":9007199254740993,"user":{"password":"hunter2"}}';
  function logged(options, object) {
    const lines = [];
    pino({ base: null, timestamp: false, ...options }, { write: (line) => lines.push(line) }).info(object);
    return lines.join("").trimEnd();
  }

  it("does not round a Value, and logs nothing of one that is the whole object", () => {
    expect(logged({}, { body: Value.fromText(TEXT) })).toContain(
      JSON.rawJSON ? TEXT : "[unable to serialize",
    );
    expect(logged({}, Value.fromText(TEXT))).toBe('{"level":30}');
  });

  it.each(["body.user.password", "*.password"])("cannot redact %s in a Value", (path) => {
    expect(logged({ redact: [path] }, { body: Value.fromText(TEXT) })).toContain(
      '"body":"[unable to serialize',
    );
  });

  it("logs what the guide shows, leaves the Value alone, and does not log a broken body", async () => {
    // Node loads the sample, so it has another copy of core than vitest gives this file.
    const expose = (code) =>
      `export const lines = []; export { Value }; ${code}`.replace(
        "false,\n})",
        "false }, { write: (line) => lines.push(line) })",
      );
    const { redacted, lines, Value } = await sampleOf("pino", expose);
    expect(lines).toHaveLength(1);
    expect(read("docs/http.md")).toContain(`\n// ${lines[0]}`);

    const body = Value.fromText(TEXT);
    expect([redacted(body), body.text()]).toEqual([TEXT.replace("hunter2", "***"), TEXT]);
    for (const broken of [TEXT.slice(0, -1), '{"password":hunter2}'])
      expect(redacted(Value.fromText(broken))).toMatch(/^Invalid JSON(?!.*hunter2)/);
  });

  it("writes every digit of a bigint, and redacts a parsed body", () => {
    const options = {
      serializers: { body: (body) => body.value({ bigint: true }) },
      redact: ["body.user.*"],
    };
    expect(logged(options, { body: Value.fromText(TEXT) })).toBe(
      `{"level":30,"body":${TEXT.replace("hunter2", "[Redacted]")}}`,
    );
  });
});

describe("postMessage", () => {
  function posted(message) {
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    port1.postMessage(message);
    return receiveMessageOnPort(port2).message;
  }
  const batch = new TextEncoder().encode('{"job":{"id":"é"}}'.padEnd(100_000));

  it("refuses a Value, and copies the whole buffer behind its bytes", () => {
    const job = Value.fromBytes(batch).path("job");
    expect(() => posted(job)).toThrow("could not be cloned");
    expect(posted(job.bytes()).buffer.byteLength).toBe(batch.length);
  });

  it("shares a member of a document that lies in a SharedArrayBuffer", () => {
    const shared = new Uint8Array(new SharedArrayBuffer(batch.length));
    shared.set(batch);
    const bytes = posted(Value.fromBytes(shared).path("job").bytes());
    expect(Value.fromBytes(bytes).get("id").asString()).toBe("é");
    shared.fill(0);
    expect(bytes[0]).toBe(0);
  });
});
