// The edits of a transform as a state machine for the kernel. A state is where each pass's Plan has got to, and is
// worked out when the data first leads there. Whatever is irregular becomes a state that defers or gives up.
import {
  DEFERS,
  GIVES_UP,
  INDEX,
  INSIDE,
  IS_WATCHED,
  KEEPS_INDEXES,
  MASKS_EMAILS,
  MASKS_IPS,
  MASKS_PATTERNS,
  MISSING,
  REACHES,
  REMOVES,
  REPLACES,
  STATE_BYTES,
  STATE_CLAIMS,
  STATE_FLAGS,
  STATE_INDEXES,
  STATE_KEY,
  STATE_KEYS,
  STATE_REQUIRES,
  STATE_VALUE,
  WALKS,
} from "../../scan/job-format.js";
import type { Host, JobKernel } from "../../scan/job-kernel.js";
import { readString } from "../../scan/strings.js";
import { WORD_BYTES } from "../../scan/tape-format.js";
import { LINE_FEED, QUOTE, RETURN } from "../../text/ascii.js";
import { decode } from "../../text/decode.js";
import { encode, quote } from "../../text/encode.js";
import { keyStep, type Step, toSteps } from "../../value/model/path.js";
import { follow, type Reached } from "../../value/plan.js";
import { Writer } from "../../write/writer.js";
import { keyBit } from "../filter/in-kernel.js";
import { escaped } from "./encoded.js";
import { withFlag } from "./masks.js";
import { entersStrings, masked, rewrite, targetAt } from "./rewrite.js";
import type { Pass } from "./steps.js";
import { memberAt, type Test } from "./targets.js";
import { unlimited } from "./values.js";

/** A claim is a bit of one word. */
const MOST_WATCHED = 32;
/** JSON that lies inside more strings is deferred. */
const MOST_ENCODINGS = 3;

/** A key or index that must not come twice in a container: one on the path of a `set`, or a new name. */
interface Watched {
  readonly step: Step;
  readonly pass: Pass;
}

export interface State {
  /** For each pass. */
  readonly reached: readonly Reached<Test>[];
  readonly encodings: number;
  readonly watched: readonly Watched[];
}

function refuse(): never {
  throw new RangeError("This is for the general route");
}

export class States implements Host {
  readonly root: number;
  readonly byAddress = new Map<number, State>();
  private readonly byName = new Map<string, number>();
  private readonly givesUp: number;
  private readonly maskFlags: number;
  private readonly patterns: readonly RegExp[];

  constructor(
    private readonly kernel: JobKernel,
    private readonly passes: readonly Pass[],
  ) {
    const masks = passes.flatMap((pass) => pass.masks ?? []);
    this.maskFlags = masks.reduce(
      (flags, mask) => flags | (mask === "email" ? MASKS_EMAILS : mask === "ip" ? MASKS_IPS : MASKS_PATTERNS),
      0,
    );
    this.patterns = masks.flatMap((mask) => (typeof mask === "string" ? [] : withFlag(mask, "")));
    this.givesUp = kernel.put(STATE_BYTES, { [STATE_FLAGS]: GIVES_UP });
    const roots = passes.map(({ plan }) => plan.root.reached);
    this.root = this.orGiveUp(() =>
      passes.some((pass) => pass.needsRoot) ? 0 : this.stateAt(roots, 0, 0, undefined),
    );
  }

  isMasked(from: number, to: number): boolean {
    const text = decode(this.kernel.exports.memory, from, to);
    return this.patterns.some((pattern) => pattern.test(text));
  }

  nextState(address: number, from: number, to: number): number {
    const { memory, words } = this.kernel.exports;
    const state = this.byAddress.get(address) as State;
    return this.orGiveUp(() => {
      if (memory[from] === QUOTE) return this.after(state, readString(memory, from, to));
      const [question, number] = words.subarray(from / WORD_BYTES);
      if (question === MISSING) return this.additions(state, number);
      if (question !== INSIDE) return this.after(state, question === INDEX ? number : undefined);
      const inside = this.only(state.reached, entersStrings);
      return state.encodings < MOST_ENCODINGS ? this.stateAt(inside, state.encodings + 1, 0, undefined) : 0;
    });
  }

  /** A step that fails here fails again on the general route, which knows the whole record. */
  private orGiveUp(workOut: () => number): number {
    try {
      const address = workOut();
      return address === 0 || this.kernel.isFull ? this.givesUp : address;
    } catch {
      return this.givesUp;
    }
  }

  private only(reached: readonly Reached<Test>[], stays: (pass: Pass) => boolean): Reached<Test>[] {
    return reached.map((branches, i) => (stays(this.passes[i]) ? branches : []));
  }

  /** Without a key, the state of the members that no Plan names. */
  private after({ reached, encodings, watched }: State, key: string | number | undefined): number {
    const next: Reached<Test>[] = [];
    let isGone = false;
    let newKey: string | undefined;
    for (const [i, pass] of this.passes.entries()) {
      next[i] = isGone ? [] : follow(reached[i], memberAt(key));
      if (isGone) continue;
      if (pass.step === "remove") isGone = targetAt(pass, next[i]) !== undefined;
      else if (pass.step === "rename")
        newKey = typeof key === "number" ? undefined : targetAt(pass, next[i])?.newKey;
      else if (typeof key === "string" && masked(pass, key) !== key) refuse();
    }
    let claims = 0;
    watched.forEach(({ step, pass }, bit) => {
      const own = pass.step === "set" ? key : isGone ? undefined : (newKey ?? key);
      if (own === (typeof own === "string" ? step.key : step.index)) claims |= 1 << bit;
    });
    return this.stateAt(next, encodings, claims, newKey === key ? undefined : newKey);
  }

  private stateAt(
    reached: readonly Reached<Test>[],
    encodings: number,
    claims: number,
    newKey: string | undefined,
  ): number {
    const name = JSON.stringify([
      reached.map((branches) => branches.map(({ id }) => id)),
      encodings,
      claims,
      newKey,
    ]);
    const address =
      this.byName.get(name) ?? this.orGiveUp(() => this.load(reached, encodings, claims, newKey));
    if (!this.kernel.isFull) this.byName.set(name, address);
    return address;
  }

  /** Runs the passes on JSON that is known beforehand, unless that would call a function. */
  private run(reached: readonly Reached<Test>[], json: Uint8Array): Uint8Array {
    return this.passes.reduce(
      (bytes, pass, i) =>
        rewrite(typeof pass.value === "function" ? { ...pass, value: refuse } : pass, bytes, reached[i]),
      json,
    );
  }

  private putText(text: Uint8Array): number {
    // The kernel takes line breaks out only where the input has spacing.
    return text.includes(LINE_FEED) || text.includes(RETURN) ? refuse() : this.kernel.putText(text);
  }

  private load(
    given: readonly Reached<Test>[],
    encodings: number,
    claims: number,
    newKey: string | undefined,
  ): number {
    const { passes } = this;
    const live = passes.filter((_, i) => given[i].length > 0);
    const ending = passes.filter((pass, i) => pass.step !== "rename" && targetAt(pass, given[i]));
    const isRemoved = ending.some(({ step }) => step === "remove");
    const isSet = ending.some(({ step }) => step === "set");
    const goesBelow = live.some((pass) => pass.path !== undefined && !ending.includes(pass));
    const mayCall = live.some(({ value }) => typeof value === "function");
    // A value that is replaced or removed is still walked for the `set`s that go on into it.
    const reached = ending.length === 0 ? given : this.only(given, ({ step }) => step === "set");
    const tests = reached.flat().flatMap(({ tested }) => tested.map(({ test }) => test));

    const words = {
      [STATE_FLAGS]: 0,
      [STATE_CLAIMS]: claims,
      [STATE_REQUIRES]: 0,
      [STATE_KEYS]: 0,
      [STATE_INDEXES]: 0,
      [STATE_KEY]: 0,
      [STATE_VALUE]: 0,
    };
    const watched: Watched[] = [];
    const isDeferred = (isSet && mayCall) || tests.some((test) => !(test instanceof RegExp));
    if ((isSet || isDeferred) && (goesBelow || isRemoved)) refuse();
    if (isDeferred) words[STATE_FLAGS] = DEFERS;
    else if (isRemoved) words[STATE_FLAGS] = REMOVES;
    else if (ending.length > 0) {
      const json = this.run(given, encode("0"));
      words[STATE_FLAGS] = REPLACES;
      words[STATE_VALUE] = this.putText(encode(escaped(decode(json, 0, json.length), encodings)));
    }
    passes.forEach((pass, i) => {
      if (isDeferred || isSet || !reached[i].some(({ goesOn }) => goesOn)) return;
      const steps = reached[i].flatMap(({ named }) => named.map(({ step }) => step));
      words[STATE_FLAGS] |= WALKS | (entersStrings(pass) ? REACHES : 0) | (pass.masks ? this.maskFlags : 0);
      if (pass.path !== undefined) {
        if (typeof pass.value !== "function") words[STATE_REQUIRES] |= 1 << watched.length;
        watched.push({ step: steps[0], pass });
      }
      if (pass.step === "rename")
        for (const key of new Set(pass.targets.map((target) => target.newKey)))
          watched.push({ step: keyStep(key as string), pass });
      for (const step of [...steps, ...watched.map(({ step }) => step)]) {
        words[STATE_KEYS] |= keyBit(step);
        words[STATE_INDEXES] = Math.min(Math.max(words[STATE_INDEXES], step.index + 1), 0x7fffffff);
      }
      if (pass.masks || tests.length > 0) words[STATE_KEYS] = -1;
      if ((pass.step === "redact" || pass.step === "rename") && steps.some(({ index }) => index >= 0))
        words[STATE_FLAGS] |= KEEPS_INDEXES;
    });
    if (watched.length > MOST_WATCHED) refuse();
    if (newKey !== undefined) words[STATE_KEY] = this.putText(encode(quote(newKey)));
    if (claims || words[STATE_KEY] || words[STATE_REQUIRES]) words[STATE_FLAGS] |= IS_WATCHED;
    const address = this.kernel.put(STATE_BYTES, words);
    this.byAddress.set(address, { reached: isDeferred ? given : reached, encodings, watched });
    return address;
  }

  /** The members that `set` adds to an object. It gives up if another step would act on them. */
  private additions({ reached, watched }: State, missing: number): number {
    const added = unlimited(encode("{}"));
    for (const [i, pass] of this.passes.entries()) {
      const before = added.bytes();
      if (watched.some((own, bit) => own.pass === pass && missing & (1 << bit))) {
        // A path's Plan has one branch for each step.
        added.set(
          toSteps(pass.path as string)
            .slice(reached[i][0].id)
            .map(({ key }) => key as string),
          unlimited(pass.value as Uint8Array),
        );
        pass.targets[0].hasMatched = true;
      } else if (
        this.run(
          this.only(reached, (other) => other === pass),
          before,
        ) !== before
      )
        refuse();
    }
    if (watched.some(({ step, pass }) => pass.step === "rename" && added.has([step.key as string]))) refuse();
    const object = added.bytes();
    const writer = new Writer();
    writer.member(false, "", undefined);
    writer.bytes(object, 1, object.length - 1);
    return this.kernel.put(STATE_BYTES, { [STATE_VALUE]: this.putText(writer.finish()) });
  }
}
