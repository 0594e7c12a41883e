import { inspect } from "node:util";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as zod3 } from "zod/v3";
import { compileReader, InvalidJson, InvalidShape, Value } from "../../src/index.js";

const read = (schema, text: string, options?) => compileReader(schema, options)(Value.fromText(text));

/** The same schema, but it gives back whatever was built for it. */
const echo = (schema) =>
  Object.create(schema, {
    "~standard": { value: { ...schema["~standard"], validate: (value) => ({ value }) } },
  });

function errorOf(run: () => unknown) {
  try {
    run();
  } catch (error) {
    return error;
  }
}

const [A, B] = [z.object({ a: z.unknown() }), z.object({ b: z.unknown() })];
const [va, vb] = [v.object({ a: v.number() }), v.object({ b: v.number() })];
const ABC = '{"a":1,"b":2,"c":3}';
const Chain = z.object({ n: z.lazy(() => Chain) });

describe("[T1] only what is declared is built", () => {
  it.each([
    ["members", z.object({ x: A, absent: A }), `{"x":${ABC},"y":1}`, '{"x":{"a":1}}'],
    ["elements", z.array(A), `[${ABC},${ABC},7]`, '[{"a":1},{"a":1},7]'],
    ["a tuple", z.tuple([A, B]), `[${ABC},${ABC},${ABC}]`, `[{"a":1},{"b":2},${ABC}]`],
    ["a union", z.union([A, B.or(z.literal(1)), z.null()]), ABC, '{"a":1,"b":2}'],
    ["an intersection", z.object({ x: A }).and(z.object({ x: B })), `{"x":${ABC}}`, '{"x":{"a":1,"b":2}}'],
    ["wrappers", A.refine(Boolean).nullish().default({ a: 0 }).readonly().transform(String), ABC, '{"a":1}'],
    ["recursion", Chain, '{"n":{"n":{"x":1},"x":1}}', '{"n":{"n":{}}}'],
    ["the last of a repeated key", z.object({ x: A }), '{"x":{"a":1},"\\u0078":{"b":2}}', '{"x":{}}'],
    ["digits as a key", z.object({ 0: A }), `{"0":${ABC},"1":1}`, '{"0":{"a":1}}'],
    ["zod/mini", mini.object({ a: mini.number() }), ABC, '{"a":1}'],
    [
      "valibot",
      v.array(v.nullish(v.pipe(v.union([va, vb]), v.check(Boolean)))),
      `[${ABC}]`,
      '[{"a":1,"b":2}]',
    ],
  ])("%s", (_, schema, text, built) => {
    expect(read(echo(schema), text)).toStrictEqual(JSON.parse(built));
  });

  it("builds __proto__ as a key", () => {
    const built = read(echo(v.object({ ["__proto__"]: va })), `{"__proto__":${ABC},"b":1}`);
    expect([Object.getPrototypeOf(built), JSON.stringify(built)]).toEqual([
      Object.prototype,
      '{"__proto__":{"a":1}}',
    ]);
  });

  it("sees edits, and gives a fresh result each time", () => {
    const reader = compileReader(echo(z.object({ list: z.array(A), b: z.unknown() })));
    const value = Value.fromText(`{"list":[${ABC}],"b":[]}`);
    reader(value).b.push(1);
    expect(reader(value).b).toEqual([]);
    value.path("list").push({ a: 5, c: 6 });
    value.set("list.0.a", "new");
    value.remove("b");
    expect(reader(value)).toEqual({ list: [{ a: "new" }, { a: 5 }] });
  });

  it("reads large and deep documents", () => {
    const rows = Array.from({ length: 20_000 }, (_, a) => ({ b: { c: [a] }, x: { a, c: "x".repeat(20) } }));
    const built = read(echo(z.array(z.object({ x: A }))), JSON.stringify(rows));
    expect(JSON.stringify(built)).toBe(JSON.stringify(rows.map(({ x: { a } }) => ({ x: { a } }))));

    const depth = 50_000;
    const deep = Value.fromText(`${'{"n":'.repeat(depth)}7${"}".repeat(depth)}`, { maxDepth: depth });
    let inner = compileReader(echo(Chain))(deep);
    for (let level = 0; level < depth; level++) inner = inner.n;
    expect(inner).toBe(7);
  });

  it("compiles unions that combine in exponentially many ways", () => {
    const state = (i: number) => z.lazy(() => states[i] ?? A);
    const states = Array.from({ length: 40 }, (_, i) => z.object({ a: state(i + 1), b: state(i + 1) }));
    states[0] = z.object({ a: state(0).or(state(1)), b: state(0) });
    expect(read(echo(state(0)), '{"a":{"b":{"c":1}}}')).toEqual({ a: { b: {} } });
  });

  it("keeps large integers with bigint, and still builds no more", () => {
    const schema = z.object({ id: z.bigint(), n: z.number(), all: z.unknown() });
    const text = '{"id":9007199254740993,"n":1,"all":[9007199254740995],"other":1}';
    const expected = { id: 9007199254740993n, n: 1, all: [9007199254740995n] };
    for (const each of [schema, echo(schema)]) expect(read(each, text, { bigint: true })).toEqual(expected);
    expect(() => read(schema, text)).toThrow(InvalidShape);
  });
});

describe("[T2] the result is the schema's own", () => {
  const lacksC = (input) => !("c" in input);
  const onlyA = { type: "object", properties: { a: {} } };
  const described = { vendor: "other", validate: (value) => ({ value }), jsonSchema: { input: () => onlyA } };

  it.each([
    ["zod's strict object", z.strictObject({ a: z.number() })],
    ["zod's loose side of an intersection", A.and(z.looseObject({ b: z.number() }))],
    ["zod's pipe from unknown", z.unknown().refine(lacksC).pipe(A)],
    ["zod's preprocess", z.preprocess((input) => ({ a: input.b }), A)],
    ["zod's catch", z.object({ a: z.string() }).catch(({ value }) => value)],
    ["zod's custom with metadata", z.custom(lacksC).meta(onlyA)],
    ["zod's record in a union", z.object({ a: z.string() }).or(z.record(z.string(), z.number()))],
    ["zod 3", zod3.object({ a: zod3.number() }).passthrough()],
    ["valibot's loose object", v.looseObject({ a: v.number() })],
    ["valibot's pipe from unknown", v.pipe(v.unknown(), v.check(lacksC), va)],
    ["valibot's lazy with a default parameter", v.lazy((input = {}) => (input.c ? vb : va))],
    ["the same in a wrapper", toStandardJsonSchema(v.lazy((input = {}) => (input.c ? vb : va)))],
    ["ArkType's object", type({ a: "number" })],
    ["ArkType's narrow after a default", type({ a: "number = 0" }).narrow(lacksC)],
    [
      "ArkType's to after a morph",
      type({ a: "number" })
        .pipe((x) => x)
        .to({ "c?": "string" }),
    ],
    ["another library with a JSON Schema", { "~standard": described }],
  ])("%s", (_, schema) => {
    const { value, issues } = schema["~standard"].validate(JSON.parse(ABC));
    if (issues) expect(() => read(schema, ABC)).toThrow(InvalidShape);
    else expect(read(schema, ABC)).toEqual(value);
  });

  it("a lazy schema that is declared after the reader", () => {
    const reader = compileReader(z.object({ x: z.lazy(() => Later) }));
    const Later = z.looseObject({});
    expect(reader(Value.fromText(`{"x":${ABC}}`))).toEqual({ x: JSON.parse(ABC) });
  });
});

describe("[T3] failures", () => {
  it.each([
    ["zod", z.object({ items: z.array(z.object({ n: z.number() })) })],
    ["valibot", toStandardJsonSchema(v.object({ items: v.array(v.object({ n: v.number() })) }))],
    ["ArkType", type({ items: type({ n: "number" }).array() })],
  ])("a rejection by %s names the first path, and has all the issues", (_, schema) => {
    const error = errorOf(() => read(schema, '{"items":[{"n":1},{"n":"x"},{"n":null}]}'));
    expect(error).toBeInstanceOf(InvalidShape);
    expect([error.name, error.issues.length]).toEqual(["InvalidShape", 2]);
    expect(error.message).toMatch(/^Invalid shape at "items.1.n": .*number.* \(and 1 more\)$/);
    expect(() => read(schema, "7")).toThrow(/^Invalid shape at the root: /);
  });

  it.each([
    z.object({ pw: z.enum(["a"]) }),
    zod3.object({ pw: zod3.enum(["a"]) }),
    v.object({ pw: v.number() }),
    v.object({ pw: v.pipe(v.string(), v.toLowerCase(), v.email()) }),
    type({ pw: "number" }),
    type({ pw: "number" }).or({ pw: "string < 3", n: "number" }).or({ other: "number" }),
    type({ pw: "string" }).narrow(() => false),
    { "~standard": { validate: (input) => ({ issues: [{ message: input.pw }] }) } },
  ])("an error does not quote the input, even when it is logged (%#)", (schema) => {
    const error = errorOf(() => read(schema, '{"pw":"SECRET"}'));
    expect(error).toBeInstanceOf(InvalidShape);
    expect(inspect(error, { depth: 9 })).not.toMatch(/secret/i);
  });

  it("NOT_JSON throws its error, even for a schema that takes anything", () => {
    expect(() => read(z.unknown(), '{"a":')).toThrow(InvalidJson);
    expect(() => read(z.object({ a: z.number().optional() }), '{"a":1,"b":[}')).toThrow(InvalidJson);
  });

  it("an async schema is a TypeError, and leaves no rejection unhandled", async () => {
    const rejecting = { "~standard": { validate: () => Promise.reject(new Error("unhandled")) } };
    const runs = [
      rejecting,
      z.number().refine(async () => true),
      zod3.number().transform(async (n) => n),
    ].map((schema) => () => read(schema, "1"));
    for (const run of [() => compileReader(v.objectAsync({})), ...runs])
      expect(errorOf(run)).toMatchObject({ name: "TypeError", message: expect.stringMatching(/async/) });
    await new Promise((resolve) => setTimeout(resolve));
  });

  it("an error that a transform throws is passed on", () => {
    const error = new RangeError("mine");
    const fail = () => {
      throw error;
    };
    for (const schema of [z.number().transform(fail), v.pipe(v.number(), v.transform(fail))])
      expect(errorOf(() => read(schema, "1"))).toBe(error);
  });

  it("refuses what is not a schema, an option or a Value", () => {
    for (const schema of [undefined, null, { type: "object" }, { "~standard": {} }])
      expect(() => compileReader(schema)).toThrow(/takes a Standard Schema/);
    for (const options of [{ bigInt: true }, { bigint: "yes" }, true, null])
      expect(() => compileReader(z.unknown(), options)).toThrow(/option/);
    expect(() => compileReader(z.unknown())(ABC)).toThrow(/Expected a Value, not string/);
  });
});
