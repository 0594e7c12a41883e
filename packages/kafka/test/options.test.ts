import { Value } from "@dparval/core";
import { expect, it } from "vitest";
import { deadLetter, filtered, forward, fromKafka, toKafka } from "../src/index.js";

const eachMessage = () => {};

it.each([
  [undefined, /object of options/],
  [{}, /eachMessage must be a function/],
  [{ eachMessage, where: { a: { $near: 1 } } }, /Bad query.*\$near/],
  [{ eachMessage, where: null }, /Bad query/],
  [{ eachMessage, onInvalid: "ignore" }, /"skip" or a function, not "ignore"/],
  [{ eachMessage, onTombstone: true }, /onTombstone must be a function/],
  [{ eachMessage, envelope: "debezium" }, /envelope must be "connect"/],
  [{ eachMessage, maxDepth: -1 }, /maxDepth/],
  [{ eachMessage, commitIntervalMs: Number.NaN }, /commitIntervalMs/],
  [{ eachMessage, eachMatches() {} }, /eachMessage or eachMatches, not both/],
  [{ eachMatches: [] }, /eachMatches must be a function, not Array/],
  [{ eachMatches() {}, maxMatchBytes: 0 }, /maxMatchBytes must be a number above 0, not 0/],
  [{ eachMatches() {}, maxMatchBytes: "1mb" }, /maxMatchBytes must be a number/],
  [{ eachMessage, maxMatchBytes: 1000 }, /maxMatchBytes applies only to eachMatches/],
  [{ eachMessage, whereMessage: { key: "a" } }, /whereMessage must be a function, not Object/],
  [{ eachMessage, autoCommit: false }, /no option autoCommit.*beside it/],
])("filtered refuses bad options before any message is at stake (%#)", (options, error) => {
  expect(() => filtered(options as never)).toThrow(error);
});

it("fromKafka refuses an unknown envelope", () => {
  expect(() => fromKafka({}, { envelope: true as never })).toThrow(/envelope must be "connect"/);
});

it("deadLetter refuses a missing producer or topic", () => {
  expect(() => deadLetter("bad" as never, "bad")).toThrow(/needs a producer, not string/);
  expect(() => deadLetter({ send: async () => {} }, "")).toThrow(/topic's name/);
});

it("fromKafka and toKafka refuse unknown options", () => {
  expect(() => fromKafka({}, { envelop: "string" } as never)).toThrow(/fromKafka has no option envelop/);
  expect(() => toKafka(Value.from(1), { header: {} } as never)).toThrow(/toKafka has no option header/);
});

const producer = { send: async () => {} };

it.each([
  [{ producer: undefined }, /forward needs a producer, not undefined/],
  [{ topic: undefined }, /forward needs a topic's name/],
  [{ transform: { mask: ["email"] } }, /must be the result of compileTransform, not Object/],
  [{ exactlyOnce: "yes" }, /exactlyOnce must be true or false/],
  [{ eachMessage }, /forward has no option eachMessage/],
  [{ maxMatchBytes: -1 }, /maxMatchBytes must be a number above 0/],
  [{ onInvalid: deadLetter(producer, "out") }, /not transformed, so they need a topic other than out/],
])("forward refuses bad options (%#)", (options, error) => {
  expect(() => forward({ producer, topic: "out", ...options } as never)).toThrow(error);
});
