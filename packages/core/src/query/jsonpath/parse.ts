// Parses RFC 9535. Each function has fixed types, so reading its arguments by type is the type check too.
import { byteString } from "../../text/encode.js";
import { and, type Logic, not, or } from "../engine/logic.js";
import { patternFault } from "./regexp/parse.js";
import { Tokens } from "./tokens.js";
import {
  type Comparison,
  type Operand,
  type PathQuery,
  type Segment,
  type Selector,
  singularSteps,
  type Test,
} from "./tree.js";

const MAX_LENGTH = 16_384;
/** Running a query recurses once for each segment, parenthesis and function on the way to its innermost part. */
const MAX_NESTING = 200;
const QUOTE_IT = "write other keys in brackets, as in ['first-name'], and an index as in [0]";

/** A query in a filter. `isSpaced` says that it has spacing just inside brackets, as a singular query may not. */
interface InnerQuery {
  readonly kind: "query";
  readonly query: PathQuery;
  readonly isSpaced: boolean;
}

type Term = Operand | InnerQuery | Extract<Test, { kind: "match" | "search" }>;

function named(key: string): Selector {
  return { kind: "name", key, raw: byteString(key) };
}

class Parser extends Tokens {
  private depth = 0;

  private deepen(): void {
    if (++this.depth > MAX_NESTING)
      this.fail(
        `it passes the limit of ${MAX_NESTING} nested segments and parentheses`,
        this.position,
        RangeError,
      );
  }

  whole(): PathQuery {
    if (this.text.length > MAX_LENGTH)
      this.fail(`it is longer than the limit of ${MAX_LENGTH} characters`, MAX_LENGTH, RangeError);
    if (!this.take("$")) this.expected('"$"', "a query starts at the root, as in $.user.name");
    const { query } = this.query(true);
    if (this.peek() !== "") this.expected('"." or "["', /\s/.test(this.peek()) ? "" : QUOTE_IT);
    return query;
  }

  private query(isAbsolute: boolean): InnerQuery {
    const { depth } = this;
    const segments: Segment[] = [];
    let isSpaced = false;
    while (this.match(/[ \t\n\r]*(?=[.[])/y) !== undefined) {
      const start = this.position;
      this.deepen();
      segments.push(this.segment());
      isSpaced ||= this.text[start] === "[" && /\s/.test(this.text[start + 1] + this.text[this.position - 2]);
    }
    this.depth = depth;
    return { kind: "query", query: { isAbsolute, segments }, isSpaced };
  }

  private segment(): Segment {
    const descends = this.take("..");
    if (this.take("[")) return { descends, selectors: this.bracketed() };
    if (!descends) this.take(".");
    if (this.take("*")) return { descends, selectors: [{ kind: "wildcard" }] };
    return { descends, selectors: [named(this.name() ?? this.expected('a name or "*"', QUOTE_IT))] };
  }

  private bracketed(): Selector[] {
    const selectors: Selector[] = [];
    this.skipSpace();
    do selectors.push(this.selector());
    while (this.takeSpaced(","));
    if (!this.take("]")) this.expected('"," or "]"');
    return selectors;
  }

  private selector(): Selector {
    if (this.take("*")) return { kind: "wildcard" };
    if (this.takeSpaced("?")) return { kind: "filter", condition: this.condition() };
    const key = this.string();
    if (key !== undefined) return named(key);
    const start = this.integer();
    if (!this.takeSpaced(":"))
      return { kind: "index", index: start ?? this.expected('a quoted name, an index, a slice, "*" or "?"') };
    const end = this.integer();
    const step = this.takeSpaced(":") ? this.integer() : undefined;
    return { kind: "slice", start, end, step: step ?? 1 };
  }

  private condition(): Logic<Test> {
    const alternatives: Logic<Test>[] = [];
    do {
      const parts: Logic<Test>[] = [];
      do parts.push(this.basic());
      while (this.takeSpaced("&&"));
      alternatives.push(and(parts));
    } while (this.takeSpaced("||"));
    return or(alternatives);
  }

  private basic(): Logic<Test> {
    const isNegated = this.takeSpaced("!");
    const condition: Logic<Test> = this.take("(")
      ? this.parenthesised(() => this.condition())
      : { kind: "leaf", leaf: this.test(isNegated) };
    return isNegated ? not(condition) : condition;
  }

  /** Reads on from an opening parenthesis. */
  private parenthesised<Result>(read: () => Result, hint?: string): Result {
    this.deepen();
    this.skipSpace();
    const result = read();
    if (!this.takeSpaced(")")) this.expected('")"', hint);
    this.depth--;
    return result;
  }

  private test(isNegated: boolean): Test {
    const start = this.position;
    const term = this.term();
    this.skipSpace();
    const operator = this.match(/[=!]=|[<>]=?/y) as Comparison | undefined;
    if (operator !== undefined) {
      if (isNegated) this.fail('a comparison after "!" needs parentheses', start);
      if (this.peek() === "=") this.fail('equality is written "==" or "!="');
      this.skipSpace();
      return { kind: "compare", operator, left: this.asOperand(term, start), right: this.operand() };
    }
    if (this.peek() === "=") this.fail('equality is written "==", and a pattern goes in match() or search()');
    if (term.kind === "query") return { kind: "exists", query: term.query };
    if ("pattern" in term) return term;
    return this.fail(`${term.kind === "literal" ? "a literal" : `${term.kind}()`} must be compared`, start);
  }

  private operand(): Operand {
    const start = this.position;
    return this.asOperand(this.term(), start);
  }

  /** The RFC lets an invalid pattern match nothing, but then a query that redacts would leave everything in. */
  private pattern(): Operand {
    const start = this.position;
    const operand = this.operand();
    const isText = operand.kind === "literal" && operand.json[0] === '"';
    const fault = isText ? patternFault(JSON.parse(operand.json)) : undefined;
    return fault === undefined ? operand : this.fail(fault, start);
  }

  private asOperand(term: Term, start: number): Operand {
    if ("pattern" in term) this.fail(`${term.kind}() is a test by itself, and not a value`, start);
    if (term.kind !== "query") return term;
    if (singularSteps(term.query) === undefined)
      this.fail("one value is needed here, but this query can select several", start);
    if (term.isSpaced)
      this.fail("a query that stands for a value cannot have spaces inside its brackets", start);
    return { kind: "value", query: term.query };
  }

  private innerQuery(): InnerQuery | undefined {
    const origin = this.match(/[$@]/y);
    return origin === undefined ? undefined : this.query(origin === "$");
  }

  private term(): Term {
    const query = this.innerQuery();
    if (query !== undefined) return query;
    const json = this.literal();
    if (json !== undefined) return { kind: "literal", json };
    const start = this.position;
    const name = this.match(/[a-z][a-z\d_]*\(/y)?.slice(0, -1);
    switch (name) {
      case undefined:
        return this.expected('"@", "$", a literal or a function call');
      case "length":
        return { kind: name, of: this.parenthesised(() => this.operand(), "length() takes one argument") };
      case "count":
      case "value": {
        const hint = `${name}() takes one query`;
        const read = (): InnerQuery => this.innerQuery() ?? this.expected('"@" or "$"', hint);
        return { kind: name, query: this.parenthesised(read, hint).query };
      }
      case "match":
      case "search": {
        const hint = `${name}() takes a string and a pattern`;
        return this.parenthesised(() => {
          const text = this.operand();
          if (!this.takeSpaced(",")) this.expected('","', hint);
          return { kind: name, text, pattern: this.pattern() };
        }, hint);
      }
      default:
        return this.fail(`${name}() is none of length(), count(), match(), search() and value()`, start);
    }
  }
}

export function parseJsonPath(text: string): PathQuery {
  return new Parser(text).whole();
}
