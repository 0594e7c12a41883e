import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { expect, it } from "vitest";
import { compileReader, InvalidShape, Value } from "../src/index.js";
import { Random } from "./support/random.js";
import { rounds } from "./support/rounds.js";
import { documentFor, randomShape, type Shape, toArkType, toValibot, toZod } from "./support/schemas.js";

const SCHEMAS = Number(process.env.DPARVAL_SCHEMAS ?? rounds(120));
const DOCUMENTS = 12;

/** Each gives a Value with the content of `text`. */
const OPENERS = [
  (text: string) => Value.fromText(text),
  (text: string) => Value.fromText(text, { trusted: true }),
  (text: string) => Value.from({ inner: Value.fromText(text) }).path("inner"),
  (text: string) => {
    const value = Value.fromText(text);
    for (const [key, member] of [...value.entries()].slice(-2)) value.setPath(key, member.detach());
    for (const element of [...value.elements()].slice(0, 1)) value.setIndex(0, element.detach());
    return value;
  },
];

/** ArkType refuses some unions and intersections. */
function orNone(make: (shape: Shape) => unknown) {
  return (shape: Shape) => {
    try {
      return make(shape);
    } catch (error) {
      if (/^(ParseError|ArkError)$/.test((error as Error).name)) return undefined;
      throw error;
    }
  };
}

function outcomeOf(run) {
  try {
    const { value, issues } = run();
    const keysOf = (path = []) => Array.from(path, (segment) => segment?.key ?? segment);
    if (issues === undefined) return { value };
    return {
      issues: Array.from(issues, ({ path, message }) => [keysOf(path), message]),
    };
  } catch (error) {
    if (error instanceof InvalidShape) return outcomeOf(() => error);
    // zod throws where the two sides of an intersection give different outputs.
    return { threw: true };
  }
}

it.each([
  { library: "zod", make: toZod },
  { library: "valibot", make: toValibot },
  {
    library: "valibot in a wrapper",
    make: (shape) => toStandardJsonSchema(toValibot(shape)),
    buildsAll: true,
  },
  {
    library: "ArkType",
    make: orNone((shape) => toArkType(shape, shape.parts.length % 2 ? "ignore" : "delete")),
    buildsAll: true,
  },
])("[T1] a reader agrees with $library on JSON.parse", ({ make, buildsAll }) => {
  const counts = { accepted: 0, rejected: 0, pruned: 0 };
  for (let seed = 0; seed < SCHEMAS; seed++) {
    const random = new Random(seed);
    const shape = randomShape(random, 3);
    const schema = make(shape);
    if (schema === undefined) continue;
    const standard = schema["~standard"];
    let built = "";
    const validate = (input: unknown) => {
      built = JSON.stringify(input);
      return standard.validate(input);
    };
    const read = compileReader(Object.create(schema, { "~standard": { value: { ...standard, validate } } }));
    for (let i = 0; i < DOCUMENTS; i++) {
      const open = OPENERS[i % OPENERS.length];
      const text = documentFor(random, shape, open !== OPENERS[1]);
      const expected = outcomeOf(() => {
        const result = standard.validate(JSON.parse(text));
        if (!(result instanceof Promise)) return result;
        result.catch(() => {});
        throw new Error("The schema threw");
      });
      const actual = outcomeOf(() => ({ value: read(open(text)) }));
      expect(actual, `seed ${seed}: ${text}`).toEqual(expected);
      counts["value" in expected ? "accepted" : "rejected"]++;
      if (built.length < JSON.stringify(JSON.parse(text)).length) counts.pruned++;
    }
  }
  expect(Math.min(counts.accepted, counts.rejected)).toBeGreaterThan(SCHEMAS);
  if (buildsAll) expect(counts.pruned).toBe(0);
  else expect(counts.pruned).toBeGreaterThan(SCHEMAS);
});
