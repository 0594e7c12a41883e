// Finds the parts of a text that masks match. assembly/masks.ts does the same for the commonest cases.

/** `"email"`, `"ip"`, or a pattern of your own. */
export type Mask = "email" | "ip" | RegExp;

/** From and to, in UTF-16 units. */
export type Range = [from: number, to: number];

export const HIDDEN = "***";

function ipPattern(): RegExp {
  const octet = "(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)";
  const v4 = `(?:${octet}\\.){3}${octet}`;
  const group = "[\\da-f]{1,4}";
  const groups = `${group}(?::${group}){0,6}`;
  const tail = `(?:(?:${group}:){0,5}${v4}|${groups})`;
  // A ninth group makes it something else, such as a fingerprint, unless that is a port.
  const full = `(?:${group}:){6}(?:${v4}|${group}:${group}(?!:(?!\\d{2,5}\\b(?!:\\w))${group}\\b))`;
  const v6 = `(?<!::|\\b${group}:)(?:${full}|${groups}::${tail}?|::${tail})(?!::)`;
  // A percent escape or a terminal's colour code ends in a letter or digit, but is no part of a word.
  const start = "(?:(?<![a-z\\d])|(?<=%[\\da-f]{2}|\\[[\\d;:]{0,32}[mk]))";
  // Every repetition is bounded, so the search is linear.
  return new RegExp(`${start}(?:${v6}|(?<!\\d\\.)${v4})(?![a-z\\d]|\\.\\d)`, "gi");
}

/** Built at first use: as literals, these Unicode classes would be looked up whenever core is imported. */
function classOf(besideLetters: string): (text: string) => boolean {
  let pattern: RegExp | undefined;
  return (text) => {
    pattern ??= new RegExp(`^[\\p{L}${besideLetters}]`, "u");
    return pattern.test(text);
  };
}

const isLetter = /* @__PURE__ */ classOf("");
const isInLabel = /* @__PURE__ */ classOf("\\p{M}\\p{Nd}-");
const isInLocalPart = /* @__PURE__ */ classOf("\\p{M}\\p{Nd}._%+-");

function isPair(text: string, at: number): boolean {
  return (text.codePointAt(at) ?? 0) > 0xffff;
}

/** The end of the longest domain that starts at `from`, or 0. */
function domainEnd(text: string, from: number): number {
  let end = 0;
  for (let at = from; ; at++) {
    const label = at;
    while (isInLabel(text.slice(at, at + 2))) at += isPair(text, at) ? 2 : 1;
    if (at === label) return end;
    if (label > from && isLetter(text.slice(label, label + 2))) end = at;
    if (text[at] !== ".") return end;
  }
}

/** One pattern for the whole address would be tried from each letter, which is quadratic. */
function findEmails(text: string, found: Range[]): void {
  let last: Range = [0, 0];
  for (const { 0: sign, index } of text.matchAll(/@|%40/g)) {
    const end = domainEnd(text, index + sign.length);
    if (end === 0) continue;
    let start = index;
    while (start > last[1]) {
      const before = start - (isPair(text, start - 2) ? 2 : 1);
      if (!isInLocalPart(text.slice(before, start))) break;
      start = before;
    }
    // The domain of the last address is also the start of this one.
    if (start > 0 && start === last[1]) last[1] = end;
    else if (start < index) {
      last = [start, end];
      found.push(last);
    }
  }
}

/** A copy with this flag, whatever it had of `g` and `y`. */
export function withFlag(pattern: RegExp, flag: "" | "g"): RegExp {
  return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, "") + flag);
}

/** Gives the matches in order. All masks look at the text as it was, and matches that overlap become one. */
export function compileMasks(masks: readonly Mask[]): (text: string) => Range[] {
  const hasEmail = masks.includes("email");
  const patterns = masks.flatMap((mask) =>
    mask === "email" ? [] : mask === "ip" ? ipPattern() : withFlag(mask, "g"),
  );
  return (text) => {
    const found: Range[] = [];
    if (hasEmail && /@|%40/.test(text)) findEmails(text, found);
    for (const pattern of patterns) {
      // `matchAll` copies the pattern, which costs more than most searches.
      if (text.search(pattern) < 0) continue;
      for (const { 0: match, index } of text.matchAll(pattern)) {
        const end = index + match.length;
        if (end > index) found.push([index - +isPair(text, index - 1), end + +isPair(text, end - 1)]);
      }
    }
    const merged: Range[] = [];
    for (const range of found.sort((a, b) => a[0] - b[0])) {
      const last = merged.at(-1);
      if (last === undefined || range[0] >= last[1]) merged.push(range);
      else last[1] = Math.max(last[1], range[1]);
    }
    return merged;
  };
}
