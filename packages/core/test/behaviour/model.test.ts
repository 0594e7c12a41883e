import { expect, it } from "vitest";
import { Value } from "../../src/index.js";
import { Box } from "../support/model.js";
import { KEYS, Random, randomJson } from "../support/random.js";

interface Held {
  value: Value;
  box: Box;
}

function born(random: Random, trusted: boolean, held: Held[]): Held {
  if (random.oneIn(2)) {
    const text = ` ${randomJson(random, { repeatsKeys: !trusted, depth: 3 })}\n`;
    return { value: Value.fromBytes(Buffer.from(text), { trusted }), box: Box.of(Value.fromText(text)) };
  }
  const inner = held.length > 0 && random.oneIn(2) ? random.pick(held) : undefined;
  const value = Value.from(inner ? ["é", inner.value] : random.pick([1, "s", null, { a: { b: [1] } }, []]));
  const box = Box.of(Value.fromText(value.text()));
  if (inner) box.content[1] = inner.box;
  return { value, box };
}

/** A native in a Value's place: nobody holds it until it is looked up. */
function native(random: Random) {
  const value = random.pick([2, "é", null, { a: { b: [1] } }, [[]]]);
  return { value, box: Box.of(Value.from(value)) };
}

/** Puts `x` somewhere in `target`, or expects a refusal where that would close a cycle. */
function put(random: Random, { value, box }: Held, x: Held): void {
  const { content } = box.current;
  const isWhole = typeof content === "string" || random.oneIn(10);
  if (isWhole && x.box === box) return;
  const attempt = (edit: () => void, model: () => void) => {
    if (x.box.reaches(isWhole ? box : box.current)) return expect(edit).toThrow(/cycle/);
    edit();
    model();
  };
  if (isWhole)
    attempt(
      () => value.set("", x.value),
      () => Object.assign(box, { replacement: x.box }),
    );
  else if (content instanceof Map) {
    const key = random.pick([...content.keys(), random.pick(KEYS)]);
    attempt(
      () => value.setPath(key, x.value),
      () => content.set(key, x.box),
    );
  } else {
    const at = random.below(content.length + 1);
    if (random.oneIn(2))
      attempt(
        () => value.insert(at, x.value),
        () => content.splice(at, 0, x.box),
      );
    else
      attempt(
        () => value.set([at], x.value),
        () => content.splice(at, 1, x.box),
      );
  }
}

function step(random: Random, trusted: boolean, held: Held[]): void {
  const target = random.pick(held);
  const { value, box } = target;
  const { content } = box.current;
  const keys = typeof content === "string" ? [] : [...content.keys()];
  const key = keys.length > 0 ? random.pick(keys) : undefined;
  const action = random.below(12);
  if (action < 4 && key !== undefined) {
    held.push({ value: value.get([key]), box: content instanceof Map ? content.get(key) : content[key] });
  } else if (action < 6) put(random, target, random.oneIn(2) ? native(random) : born(random, trusted, held));
  else if (action === 6) put(random, target, random.pick(held));
  else if (action === 7 && key !== undefined) {
    expect(value.remove([key])).toBe(true);
    if (content instanceof Map) content.delete(key);
    else content.splice(key, 1);
  } else if (action === 8) held.push({ value: value.duplicate(), box: box.duplicate() });
  else if (action === 9) {
    box.attachment = random.below(1000);
    value.setAttachment("tag", box.attachment);
  } else if (action === 10) {
    const before = [value.text(), JSON.stringify(value.changes())];
    const path = `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;
    const operations = [
      { op: "remove", path },
      { op: "add", path, value: [] },
      { op: "replace", path: "", value: 1 },
      { op: "test", path: "", value: 2 },
    ];
    expect(() => value.patch(operations)).toThrow(/Patch operation/);
    expect([value.text(), JSON.stringify(value.changes())]).toEqual(before);
  } else check(target);
}

function check({ value, box }: Held): void {
  const expected = box.text();
  expect(JSON.parse(value.text())).toEqual(JSON.parse(expected));
  expect(Box.of(value).text()).toBe(expected);
  expect(Box.of(Value.parse(value.bytes())).text()).toBe(expected);
  const { content } = box.current;
  expect(value.size()).toBe(typeof content === "string" ? 0 : [...content].length);
  expect(value.getAttachment("tag")).toBe(box.attachment);
  const replayed = Value.fromText(box.original);
  replayed.patch(value.changes());
  expect(Box.of(replayed).text()).toBe(expected);
}

it.each([false, true])(
  "[E4] [E5] [E7] [P3] random reads, edits and duplicates agree with plain objects (trusted: %s)",
  (trusted) => {
    for (let seed = 0; seed < 250; seed++) {
      const random = new Random(seed);
      const held = random.times(3, () => born(random, trusted, []));
      for (let i = 0; i < 60; i++) step(random, trusted, held);
      held.forEach(check);
    }
  },
);

it.each([false, true])(
  "[E6] an edit leaves every byte outside its member as it was (trusted: %s)",
  (trusted) => {
    const random = new Random(8);
    for (let i = 0; i < 2000; i++) {
      const bytes = Buffer.from(`[${random.times(i % 200 === 0 ? 300 : 1, () => randomJson(random))}]`);
      const value = Value.fromBytes(bytes, { trusted });
      let parent = value;
      let key: string | number = 0;
      for (let inner = value.get([key]); inner.size() > 0 && !random.oneIn(4); inner = parent.get([key])) {
        parent = inner;
        key = random.pick([...inner.keys()]) ?? random.below(inner.size());
      }
      const old = parent.get([key]).bytes();
      const start = old.byteOffset - bytes.byteOffset;
      parent.set([key], "new");
      expect(value.text()).toBe(`${bytes.subarray(0, start)}"new"${bytes.subarray(start + old.length)}`);
    }
  },
);
