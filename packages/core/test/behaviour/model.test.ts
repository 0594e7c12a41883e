import { expect, it } from "vitest";
import { type ChangeTree, changeTree, fromSource, hasChanges } from "../../src/adapter.js";
import { ARRAY, OBJECT, Value } from "../../src/index.js";
import { Box, sourceOver } from "../support/model.js";
import { KEYS, Random, randomJson } from "../support/random.js";
import { rounds } from "../support/rounds.js";

interface Held {
  value: Value;
  box: Box;
}

/** What a Value shows through its iterators, in the form of `Box.text`. */
function shown(value: Value): string {
  if (value.type() === ARRAY) return `[${[...value.elements()].map(shown)}]`;
  if (value.type() !== OBJECT) return value.text().trim();
  return `{${[...value.entries()].map(([key, member]) => `${JSON.stringify(key)}:${shown(member)}`)}}`;
}

const pointer = (key: string | number) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** Applies a change tree to a Box, and checks what it says was there. */
function applied(box: Box, { op, before, after, members }: ChangeTree): Box {
  expect(Box.parse(before.text()).text()).toBe(box.text());
  if (op === "replace") return Box.parse(after.text());
  expect([op, members.length > 0]).toEqual(["edit", true]);
  for (const member of members) {
    const { key } = member;
    if (member.op === "remove") {
      expect(Box.parse(member.before.text()).text()).toBe(box.member(key).text());
      box.remove(key);
      continue;
    }
    const now = member.op === "add" ? Box.parse(member.after.text()) : applied(box.member(key), member);
    if (box.content instanceof Map) box.content.set(key, now);
    else box.content.splice(key, member.op === "add" ? 0 : 1, now);
  }
  return box;
}

function check({ value, box }: Held, looksInside = true): void {
  const expected = box.text();
  expect(Box.parse(value.text()).text()).toBe(expected);
  expect(Box.parse(String(value.bytes())).text()).toBe(expected);
  expect(() => JSON.parse(value.text())).not.toThrow();
  expect(value.size()).toBe(box.keys().length);
  expect(value.getAttachment("tag")).toBe(box.attachment);
  const changes = value.changes();
  expect(hasChanges(value)).toBe(changes.length > 0);
  const replayed = Value.fromText(box.original);
  replayed.patch(changes);
  expect(Box.parse(replayed.text()).text()).toBe(expected);
  // Looking turns text into nodes, so doing it every time would leave the other case untested.
  if (looksInside) expect(shown(value)).toBe(expected);
}

/** Random uses of Values, each mirrored on Boxes. */
class Run {
  readonly held: Held[] = [];
  private readonly iterations: (() => void)[] = [];
  private readonly checkpoints: { of: Held; since: Value; text: string }[] = [];

  constructor(
    private readonly random: Random,
    private readonly trusted: boolean,
  ) {
    this.held.push(...random.times(3, () => this.born()));
  }

  private native(): Held {
    const value = this.random.pick([2, "é", null, { a: { b: [1] } }, [[]], [1, 2, 3], []]);
    return { value, box: Box.parse(JSON.stringify(value)) };
  }

  /** A native with Values inside. */
  private around(depth = 2): Held {
    const { random } = this;
    const members = random.times(1 + random.below(3), () => {
      if (random.oneIn(2) || this.held.length === 0) return this.native();
      return depth > 0 && random.oneIn(3) ? this.around(depth - 1) : random.pick(this.held);
    });
    const boxes = members.map(({ box }) => box);
    if (random.oneIn(2)) return { value: members.map(({ value }) => value), box: Box.holding(boxes) };
    const keys = ["a", 'é"', "c"];
    return {
      value: Object.fromEntries([["gone", undefined], ...members.map(({ value }, i) => [keys[i], value])]),
      box: Box.holding(new Map(boxes.map((box, i) => [keys[i], box]))),
    };
  }

  private born(): Held {
    const { random, trusted } = this;
    const text = ` ${randomJson(random, { repeatsKeys: !trusted, depth: 3 })}\n`;
    const kind = random.below(5);
    if (kind < 2) return { value: Value.fromBytes(Buffer.from(text), { trusted }), box: Box.parse(text) };
    if (kind === 2) return { value: fromSource(sourceOver(Box.parse(text))), box: Box.parse(text) };
    const { value, box } = kind === 3 ? this.native() : this.around();
    return { value: Value.from(value), box };
  }

  /** Puts `x` somewhere in `target`, or expects a refusal where that would close a cycle. */
  private put({ value, box }: Held, x: Held): void {
    const { random } = this;
    const { content, replacements } = box.current;
    const isWhole = typeof content === "string" || random.oneIn(10);
    if (isWhole && x.box === box) return;
    const attempt = (edit: () => void, model: () => void) => {
      if (x.box.reaches(isWhole ? box : box.current)) return expect(edit).toThrow(/cycle/);
      edit();
      model();
    };
    if (isWhole) {
      attempt(
        () => value.set("", x.value),
        () => Object.assign(box, { replacement: x.box }),
      );
      return;
    }
    const key =
      content instanceof Map
        ? random.pick([...content.keys(), random.pick(KEYS)])
        : random.below(content.length + 1);
    const put = (member: Box) => {
      if (box.member(key)) replacements.push(member);
      if (content instanceof Map) content.set(key, member);
      else content[key] = member;
    };
    if (box.member(key) === undefined && random.oneIn(3)) {
      attempt(
        () => value.set([key, "in", 0], x.value),
        () => put(Box.holding(new Map([["in", Box.holding([x.box])]]))),
      );
    } else if (Array.isArray(content) && random.oneIn(2))
      attempt(
        () => value.insert(key, x.value),
        () => content.splice(key, 0, x.box),
      );
    else
      attempt(
        () => value.set([key], x.value),
        () => put(x.box),
      );
  }

  private pick({ value, box }: Held): void {
    const keys = box.keys().filter((key) => typeof key === "string" && this.random.oneIn(2));
    const picked = {
      value: value.pick(keys.map((key) => [key])),
      box: Box.holding(new Map(keys.map((key) => [key, box.member(key).duplicate()]))),
    };
    expect(picked.value.changes()).toEqual([]);
    this.held.push(picked);
  }

  private beginIteration({ value, box }: Held): void {
    const iterator = value.type() === OBJECT ? value.entries() : value.elements();
    const left = box.keys().map((key) => [key, box.member(key)] as const);
    const { replacements } = box.current;
    const before = replacements.length;
    this.iterations.push(() => {
      const { done, value: next } = iterator.next();
      expect(done).toBe(left.length === 0);
      if (done) return;
      const [key, member] = left.shift();
      const found = typeof key === "string" ? next[1] : next;
      if (typeof key === "string") expect(next[0]).toBe(key);
      const possible = [member, ...replacements.slice(before)];
      expect(possible.map((each) => each.text())).toContain(shown(found));
      if (possible.length === 1) this.held.push({ value: found, box: member });
    });
  }

  private transfer({ value, box }: Held, from: string | number): void {
    const op = this.random.pick(["move", "copy"] as const);
    const { content } = box.current;
    const copy = box.member(from).duplicate();
    const [first, second] = content instanceof Map ? ["first", "second"] : [0, content.length - 1];
    if (first === from || second === from || box.keys().includes("first") || box.keys().includes("second"))
      return;
    value.patch([
      { op, from: pointer(from), path: pointer(first) },
      { op: "move", from: pointer(first), path: pointer(second) },
    ]);
    if (op === "move") box.remove(from);
    if (content instanceof Map) content.set(second, copy);
    else content.splice(second, 0, copy);
  }

  private failPatch({ value }: Held, key: string | number): void {
    const state = () => [
      value.text(),
      value.changes().map(({ op, path, value }) => `${op} ${path} ${value}`),
    ];
    const before = state();
    const path = pointer(key);
    const operations = [
      { op: "replace", path, value: [1] },
      { op: "add", path: `${path}/0`, value: 2 },
      { op: "remove", path },
      { op: "add", path, value: [] },
      { op: "replace", path: "", value: 1 },
      { op: "test", path: "", value: 2 },
    ];
    expect(() => value.patch(operations.slice(this.random.pick([0, 2])))).toThrow(/Patch operation/);
    expect(state()).toEqual(before);
  }

  checkTrees(): void {
    for (const { of, since, text } of this.checkpoints) {
      const tree = changeTree(of.value, since);
      expect(tree === undefined ? text : applied(Box.parse(text), tree).text()).toBe(of.box.text());
    }
  }

  step(): void {
    const { random, held } = this;
    const target = random.pick(held);
    const { value, box } = target;
    const key = box.keys().length > 0 ? random.pick(box.keys()) : undefined;
    const action = random.below(22);
    // Values that are put into each other again and again would grow without bound.
    if (box.text().length > 20_000) return;
    if (action < 4 && key !== undefined) held.push({ value: value.get([key]), box: box.member(key) });
    else if (action < 7) this.put(target, random.pick([this.native, this.born, this.around]).call(this));
    else if (action === 7) this.put(target, random.pick(held));
    else if (action < 10 && key !== undefined) {
      expect(value.remove([key])).toBe(true);
      box.remove(key);
    } else if (action === 10) held.push({ value: value.duplicate(), box: box.duplicate() });
    else if (action === 11) {
      box.attachment = random.below(1000);
      value.setAttachment("tag", box.attachment);
    } else if (action === 12) this.failPatch(target, key);
    else if (action === 13) this.pick(target);
    else if (action === 14) this.beginIteration(target);
    else if (action < 17 && this.iterations.length > 0) random.pick(this.iterations)();
    else if (action === 17 && key !== undefined) this.transfer(target, key);
    else if (action === 18) held.push(this.born());
    else if (action === 19) {
      const since = value.duplicate();
      expect(changeTree(value, since)).toBeUndefined();
      this.checkpoints.push({ of: target, since, text: box.text() });
    } else check(target, random.oneIn(3));
  }
}

const SEEDS = Number(process.env.DPARVAL_MODEL_SEEDS ?? rounds(250));

it.each([false, true])(
  "[E4] [E5] [E7] [P3] [R5] [A4] random reads, edits and duplicates agree with plain objects (trusted: %s)",
  (trusted) => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const run = new Run(new Random(seed), trusted);
      for (let i = 0; i < 80; i++) run.step();
      run.checkTrees();
      for (const held of run.held) check(held);
    }
  },
);

it.each([false, true])(
  "[E6] an edit leaves every byte outside its member as it was (trusted: %s)",
  (trusted) => {
    const random = new Random(8);
    for (let i = 0; i < rounds(2000); i++) {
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
