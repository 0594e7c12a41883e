// One suite for every runner: the package's own tests run it on vitest, and the release tests on the others.
module.exports = function declareCases({ it, expect, fn }, { Value }, { valueEquality, valueSerializer }) {
  expect.addEqualityTesters([valueEquality]);
  expect.addSnapshotSerializer(valueSerializer);
  const json = (text) => Value.fromText(text);

  it.each([
    ['{"a":1.0,"b":"\\u0078"}', json('{ "b": "x", "a": 1 }')],
    ['{"a":[1,{"b":null}]}', { a: [1, { b: null }] }],
    ['{"a":[1]}', { a: json("[1]"), absent: undefined }],
    ['{"id":9007199254740993}', { id: 9007199254740993n }],
    ['{"at":"1970-01-01T00:00:00.000Z"}', { at: new Date(0) }],
    ['"x"', "x"],
    ["null", null],
    ["{broken", json("{broken")],
  ])("%s equals its like, on either side", (text, other) => {
    expect(json(text)).toEqual(other);
    expect(other).toEqual(json(text));
    expect(json(text)).toStrictEqual(other);
  });

  it.each([
    ['{"pin":"1234"}', json('{"pin":"***"}')],
    ['{"pin":"1234"}', {}],
    ["{}", { pin: "1234" }],
    ['{"id":9007199254740993}', json('{"id":9007199254740992}')],
    ['{"id":9007199254740993}', { id: 9007199254740992 }],
    ['{"__proto__":1}', {}],
    ["[1,2]", [1]],
    ["[]", {}],
    ["{}", []],
    ["{}", new Map()],
    ["{}", { toJSON: () => 1 }],
    ["[null]", [undefined]],
    ["null", Number.NaN],
    ["null", undefined],
    ["{broken", null],
    ["{broken", json("{other")],
  ])("%s differs from case %#, on either side", (text, other) => {
    expect(json(text)).not.toEqual(other);
    expect(other).not.toEqual(json(text));
    expect(json(text)).not.toStrictEqual(other);
  });

  it("catches a wrong Value in an array, an object, a Map and a mock's arguments", () => {
    const [actual, right, wrong] = ['{"n":1}', '{"n":1.0}', '{"n":2}'].map((text) => json(text));
    const mock = fn();
    mock("topic", [actual]);
    for (const check of [
      (x) => expect([actual]).toEqual([x]),
      (x) => expect({ a: [{ b: actual }] }).toStrictEqual({ a: [{ b: x }] }),
      (x) => expect(new Map([[1, actual]])).toEqual(new Map([[1, x]])),
      (x) => expect([actual]).toContainEqual(x),
      (x) => expect({ a: actual }).toHaveProperty("a", x),
      (x) => expect({ a: actual, b: 1 }).toMatchObject({ a: x }),
      (x) => expect([actual]).toEqual(expect.arrayContaining([x])),
      (x) => expect(mock).toHaveBeenCalledWith("topic", [x]),
    ]) {
      check(right);
      check({ n: 1 });
      expect(() => check(wrong)).toThrow();
      expect(() => check({ n: 2 })).toThrow();
    }
  });

  it("applies asymmetric matchers and toMatchObject inside a Value", () => {
    const user = json('{"id":7,"tags":["a"],"card":{"pin":"1234","kind":"visa"}}');
    const card = expect.objectContaining({ kind: "visa" });
    expect(user).toEqual({ id: expect.any(Number), tags: [expect.any(String)], card });
    expect(user).not.toEqual({ id: expect.any(String), tags: ["a"], card });
    expect(user).toMatchObject({ card: { pin: "1234" } });
    expect(() => expect(user).not.toMatchObject({ card: { pin: "1234" } })).toThrow();
    expect(() => expect(user).toMatchObject({ card: { pin: "***" } })).toThrow();
  });

  it("sees edits, and leaves a Value and other comparisons as they were", () => {
    const value = json('{"id":2.0}');
    expect(value).not.toEqual({ id: 1 });
    expect(JSON.stringify(value)).toBe('{"id":2}');
    value.set("id", 1);
    expect(value).toEqual({ id: 1 });
    const cycle = { list: [] };
    cycle.list.push(cycle);
    expect(cycle).toEqual({ list: [cycle] });
    expect({ a: undefined }).not.toStrictEqual({});
  });

  it("prints Values in snapshots", () => {
    const order = json('{"z":1.10,"id":9007199254740993,"a":["\\u0078",{},[]]}');
    expect([order, json(" 1 "), json("{no")]).toMatchInlineSnapshot(`
[
  Value {
    "z": 1.10,
    "id": 9007199254740993,
    "a": [
      "x",
      {},
      []
    ]
  },
  Value 1,
  Value NOT_JSON "{no",
]
`);
  });
};
