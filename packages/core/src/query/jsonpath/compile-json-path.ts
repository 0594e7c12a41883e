import type { Node } from "../../value/model/node.js";
import { withoutOwnTape } from "../../value/model/spans.js";
import { ARRAY, NOT_JSON } from "../../value/model/types.js";
import { ownValue } from "../../value/own-value.js";
import { Plan } from "../../value/plan.js";
import { current } from "../../value/read/lookup.js";
import { Value } from "../../value/value.js";
import { removeMatches, replaceMatches } from "./edits.js";
import { hopsOf } from "./hops.js";
import { parseJsonPath } from "./parse.js";
import { type Location, ROOT, Run, segmentsOf } from "./run.js";
import { Search, type Sink } from "./select.js";
import { compileStages } from "./stages.js";

/** In `entries`, this many segments take about as much memory as a match. */
const SEGMENTS_IN_A_MATCH = 16;

/** A compiled JSONPath query, or a list of them. See {@link compileJsonPath}. */
export interface JsonPath {
  /** The matches, in the order of RFC 9535. Editing one edits `value`. NOT_JSON has none. */
  all(value: Value): Value[];
  /** The first match or `undefined`, without looking for the rest. */
  first(value: Value): Value | undefined;
  /** Each match after its segments, which {@link Value.get} and {@link Value.set} take as a path. */
  entries(value: Value): [segments: (string | number)[], match: Value][];
  /**
   * Replaces every match with what `replace` returns for it, and gives their number. The calls come in document
   * order, before anything changes. Where it returns the match itself, that place stays and is not counted, and
   * the matches inside it are offered. It should not edit the document.
   */
  set(value: Value, replace: (match: Value, segments: (string | number)[]) => unknown): number;
  /**
   * Replaces every match with its own copy of `x`, and gives their number. It creates nothing, counts a place once,
   * and leaves out a match inside another. If it throws, nothing has changed.
   *
   * @throws the Value's own error if it is NOT_JSON.
   */
  set(value: Value, x: unknown): number;
  /**
   * Removes every match, and gives their number, counted as by `set`.
   *
   * @throws `TypeError` if the root matches, and the Value's own error if it is NOT_JSON.
   */
  remove(value: Value): number;
}

function toQueries(queries: unknown): string[] {
  const list: unknown[] = Array.isArray(queries) ? [...queries] : [queries];
  if (list.every((query) => typeof query === "string")) return list;
  throw new TypeError("compileJsonPath takes a string or an array of strings");
}

function toValue(match: Node): Value {
  const needsNoTape = match.kind === "span" && match.type < ARRAY && match.publicValue === undefined;
  return Value.of(needsNoTape ? withoutOwnTape(match) : match);
}

/** Editing a copy of the bytes, or a match in it, would leave the caller's Value unredacted. */
function rootOf(value: Value): Node {
  if (ownValue(value) === value) return value.node;
  throw new TypeError(
    "This Value is from another loaded copy of @dparval/core; use that copy's compileJsonPath",
  );
}

/**
 * Compiles a JSONPath query (RFC 9535), to find, replace or remove its matches on raw bytes. A list of queries gives
 * the matches of each in turn. Compile once, and keep the result.
 *
 * Most queries take time in proportion to the document's size. But each `[0,0]` doubles the matches, each further `..`
 * can multiply them by the depth, and a pattern with a wide gap, such as `[0-9].{0,100}x`, can take hundreds of steps
 * for each character. So there are limits:
 *
 * | Checked | Limit |
 * |---|---|
 * | At compile time | 16,384 characters in a query |
 * | At compile time | 200 segments, parentheses and function calls on the way to any part of it |
 * | At compile time | 20,000 parts in its patterns, where `a{100}` counts as about 100, and 100 nested groups |
 * | In each call | 10 million steps, plus 100 for each byte of the document |
 * | In each call | 2 million matches, plus one for each byte of the document |
 *
 * A step is one selector tried, one test, or a few characters read. In `entries`, 16 segments count as one more match.
 * A pattern from the document is checked when it is used. For a list of queries, the allowance for each byte is
 * multiplied by their number.
 *
 * @throws `SyntaxError`, with the position, counted from 0, and the cause, for a malformed query; `RangeError` for one past a limit.
 * @example
 * ```ts
 * import { compileJsonPath, Value } from "@dparval/core";
 *
 * const event = Value.fromText('{"to": [{"email": "a@example.com"}]}');
 * compileJsonPath("$..email").set(event, "***");
 * console.log(event.text()); // {"to": [{"email": "***"}]}
 * ```
 */
export function compileJsonPath(queries: string | readonly string[]): JsonPath {
  const firsts = toQueries(queries).map((query) => compileStages(parseJsonPath(query)));
  const plan = new Plan(firsts.map(hopsOf));

  function editing(value: Value): Run {
    const root = rootOf(value);
    if (value.type() === NOT_JSON) throw value.error();
    return new Run(root, firsts.length);
  }

  /** Gives each match to `take`, until that returns true. */
  function search(
    value: Value,
    location: Location | undefined,
    take: (match: Value, location: Location) => boolean,
  ): void {
    const root = rootOf(value);
    if (current(root).type === NOT_JSON) return;
    const run = new Run(root, firsts.length);
    const sink: Sink = (match, at) => {
      run.keep(at === undefined ? 1 : 1 + Math.floor(at.depth / SEGMENTS_IN_A_MATCH));
      return take(match === root ? value : toValue(match), at as Location);
    };
    const searching = new Search(run, sink);
    for (const first of firsts) if (searching.from(first, root, location)) return;
  }

  return {
    all(value) {
      const matches: Value[] = [];
      search(value, undefined, (match) => {
        matches.push(match);
        return false;
      });
      return matches;
    },

    first(value) {
      let found: Value | undefined;
      search(value, undefined, (match) => {
        found = match;
        return true;
      });
      return found;
    },

    entries(value) {
      const entries: ReturnType<JsonPath["entries"]> = [];
      search(value, ROOT, (match, location) => {
        entries.push([segmentsOf(location), match]);
        return false;
      });
      return entries;
    },

    set: (value: Value, x: unknown) => replaceMatches(plan, editing(value), value, x),
    remove: (value) => removeMatches(plan, editing(value)),
  };
}
