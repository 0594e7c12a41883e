// Parses I-Regexp (RFC 9485). `^` and `$` are anchors, as in the RFC's own mapping to JavaScript.

/** The limit on a pattern's characters, classes and operators, once each `{n,m}` is written out. */
const MAX_SIZE = 20_000;
const MAX_NESTING = 100;
const CATEGORY = /[pP]\{(L[lmotu]?|M[cen]?|N[dlo]?|P[c-fios]?|Z[lps]?|S[ckmo]?|C[cfno]?)\}/y;
const ESCAPED = "()*+-.?[\\]^{|}nrt";
const UNESCAPED = "()*+-.?[\\]^{|}\n\r\t";

export interface CharacterSet {
  readonly isNegated: boolean;
  /** The first and last code point of each range, in turn. */
  readonly ranges: number[];
  readonly categories: RegExp[];
}

export type Pattern = { readonly size: number } & (
  | { readonly kind: "character"; readonly set: CharacterSet }
  | { readonly kind: "start" | "end" }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly Pattern[] }
  | { readonly kind: "repeat"; readonly part: Pattern; readonly least: number; readonly most: number }
);

/** What to write instead, by what stands at the place where a pattern goes wrong. */
const ADVICE: readonly (readonly [at: RegExp, advice: string])[] = [
  [/\\d/iy, "write [0-9] for \\d, and [^0-9] for \\D"],
  [/\\w/iy, "write [A-Za-z0-9_] for \\w, and [^A-Za-z0-9_] for \\W"],
  [/\\s/iy, "write [ \\t\\n\\r] for \\s, and [^ \\t\\n\\r] for \\S"],
  [/\\b/iy, "for a word boundary write (^|[^A-Za-z0-9_]) before the word, and ($|[^A-Za-z0-9_]) after it"],
  [/\\p/iy, "a category is written like \\p{L} or \\p{Lu}"],
  [
    /\\[^-()*+.?[\\\]^{|}nrt]/y,
    "there is no such escape; write the character itself, or [$] for a dollar sign",
  ],
  [/(?<=\()\?[a-z]/y, "there are no flags; to ignore case write both, as in [Aa]"],
  [/(?<=\()\?/y, "a group is plain parentheses; there are no lookarounds or names"],
  [/(?<=[*+?}])[?+]/y, "remove this sign; lazy and possessive repeats match the same strings"],
];
const ANY_ADVICE =
  "check its brackets and repeats, and escape a literal ( ) [ ] { } * + ? or - with a backslash";

/** Why a pattern is not an I-Regexp. It is no Error, since a stack trace is slow to make. */
class Malformed {
  constructor(
    private readonly source: string,
    readonly position: number,
  ) {}

  get advice(): string {
    const fits = ([at]: (typeof ADVICE)[number]): boolean => {
      at.lastIndex = this.position;
      return at.test(this.source);
    };
    return ADVICE.find(fits)?.[1] ?? ANY_ADVICE;
  }
}

let categories: Map<string, RegExp> | undefined;

export function checkSize(size: number): void {
  if (size <= MAX_SIZE) return;
  throw new RangeError(
    `JSONPath patterns pass the limit of ${MAX_SIZE} parts, with their repetitions written out`,
  );
}

function checked(pattern: Pattern): Pattern {
  checkSize(pattern.size);
  return pattern;
}

function character(set: CharacterSet): Pattern {
  return { kind: "character", set, size: set.ranges.length / 2 + set.categories.length };
}

function joined(kind: "sequence" | "choice", parts: Pattern[]): Pattern {
  if (parts.length === 1) return parts[0];
  return checked({ kind, parts, size: parts.reduce((size, part) => size + part.size, 1) });
}

class Parser {
  private position = 0;

  constructor(private readonly source: string) {}

  private malformed(position = this.position): never {
    throw new Malformed(this.source, position);
  }

  private sees(...characters: string[]): boolean {
    return characters.includes(this.source.charAt(this.position));
  }

  private take(token: string): boolean {
    const isThere = this.source.startsWith(token, this.position);
    if (isThere) this.position += token.length;
    return isThere;
  }

  private match(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.position;
    const found = sticky.exec(this.source);
    this.position += found?.[0].length ?? 0;
    return found;
  }

  /** Alternatives, up to the parenthesis that closes them or, at depth 0, up to the end. */
  choice(depth: number): Pattern {
    if (depth > MAX_NESTING)
      throw new RangeError(`A JSONPath pattern nests deeper than the limit of ${MAX_NESTING}`);
    const branches: Pattern[] = [];
    do {
      const pieces: Pattern[] = [];
      while (!this.sees("|", ")", "")) pieces.push(this.quantified(this.atom(depth)));
      branches.push(joined("sequence", pieces));
    } while (this.take("|"));
    if (this.take(")") !== depth > 0) this.malformed();
    return joined("choice", branches);
  }

  private quantified(part: Pattern): Pattern {
    const found = this.match(/[*+?]|\{(\d+)(,?)(\d*)\}/y);
    if (found === null) return part;
    const [token, first, comma, last] = found;
    const least = Number(first ?? token === "+");
    const most = token === "?" ? 1 : comma === "" ? least : last ? Number(last) : Number.POSITIVE_INFINITY;
    if (most < least) this.malformed();
    const copies = Number.isFinite(most) ? most : Math.max(least, 1);
    return checked({ kind: "repeat", part, least, most, size: 1 + copies * part.size });
  }

  private atom(depth: number): Pattern {
    if (this.take("(")) return this.choice(depth + 1);
    if (this.take("^")) return { kind: "start", size: 1 };
    if (this.take("$")) return { kind: "end", size: 1 };
    if (this.take("[")) return character(this.bracketed());
    // Anything but LF and CR.
    if (this.take("."))
      return { ...character({ isNegated: true, ranges: [10, 10, 13, 13], categories: [] }), size: 1 };
    const set: CharacterSet = { isNegated: false, ranges: [], categories: [] };
    if (!this.addCategory(set)) {
      const code = this.codePoint("*+?]{}");
      set.ranges.push(code, code);
    }
    return character(set);
  }

  private bracketed(): CharacterSet {
    const set: CharacterSet = { isNegated: this.take("^"), ranges: [], categories: [] };
    const first = this.position;
    do {
      const mayBeHyphen = this.position === first || this.source[this.position + 1] === "]";
      if (mayBeHyphen && this.take("-")) set.ranges.push(0x2d, 0x2d);
      else if (!this.addCategory(set)) {
        const low = this.codePoint("-[]");
        const high = this.match(/-(?!\])/y) === null ? low : this.codePoint("-[]");
        if (high < low) this.malformed();
        set.ranges.push(low, high);
      }
    } while (!this.take("]"));
    return set;
  }

  private addCategory(set: CharacterSet): boolean {
    if (!this.take("\\")) return false;
    const name = this.match(CATEGORY)?.[0];
    if (name === undefined) {
      this.position--;
      return false;
    }
    categories ??= new Map();
    const category = categories.get(name) ?? new RegExp(`\\${name}`, "u");
    categories.set(name, category);
    set.categories.push(category);
    return true;
  }

  /** An escaped character, or a plain one that is not among `reserved`. */
  private codePoint(reserved: string): number {
    const start = this.position;
    const isEscaped = this.take("\\");
    const code = this.source.codePointAt(this.position) ?? this.malformed(start);
    const text = String.fromCodePoint(code);
    this.position += text.length;
    if (isEscaped) return UNESCAPED.codePointAt(ESCAPED.indexOf(text)) ?? this.malformed(start);
    return reserved.includes(text) || (code >= 0xd800 && code <= 0xdfff) ? this.malformed(start) : code;
  }
}

function parse(source: string): Pattern | Malformed {
  if (source.length > MAX_SIZE)
    throw new RangeError(`A JSONPath pattern is longer than the limit of ${MAX_SIZE} characters`);
  try {
    return checked(new Parser(source).choice(0));
  } catch (error) {
    if (error instanceof Malformed) return error;
    throw error;
  }
}

/**
 * `undefined` for what is not an I-Regexp.
 *
 * @throws `RangeError` for one past the limits.
 */
export function parsePattern(source: string): Pattern | undefined {
  const pattern = parse(source);
  return pattern instanceof Malformed ? undefined : pattern;
}

/** Says what to write instead, if `source` is not an I-Regexp. */
export function patternFault(source: string): string | undefined {
  const pattern = parse(source);
  if (!(pattern instanceof Malformed)) return undefined;
  return `the pattern is not an I-Regexp (RFC 9485) at its character ${pattern.position + 1}: ${pattern.advice}`;
}
