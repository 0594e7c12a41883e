// Runs in the browser, in typedoc's search dialog. Typedoc's own search reads `$`, `.` and `:` as syntax.
import MiniSearch from "minisearch";
import { stemmer } from "stemmer";

/** @typedef {import("./search-index.js").SearchEntry} SearchEntry */

const MOST_RESULTS = 12;
const WORD = /[\p{L}\d]+/gu;
const [input, results, status, script] = ["input", "results", "status", "script"].map(
  (part) => /** @type {HTMLInputElement} */ (document.getElementById(`tsd-search-${part}`)),
);

/** @param {string} text */
const wordsOf = (text) => text.match(WORD) ?? [];
/** Such words say nothing in a question, and a result must have every other. */
const FILLERS = new Set(wordsOf("a an the of to in on for how do i can with from every all"));

/** @type {import("minisearch").SearchOptions} */
const LOOSELY = {
  combineWith: "OR",
  prefix: false,
  fuzzy: (term) => (term.length > 4 ? 1 : false),
  tokenize: (text) => wordsOf(text).filter(({ length }) => length > 3),
};

/** @type {MiniSearch<SearchEntry> | undefined} */
let index;

/** @param {SearchEntry[]} entries */
function indexOf(entries) {
  const made = new MiniSearch({
    idField: "url",
    fields: ["title", "place", "text"],
    storeFields: ["title", "place", "text"],
    tokenize: wordsOf,
    processTerm: (word) => (FILLERS.has(word.toLowerCase()) ? null : stemmer(word)),
    searchOptions: {
      combineWith: "AND",
      boost: { title: 3 },
      prefix: (_, i, terms) => i === terms.length - 1,
      // A guide comes before a name in the reference that only shares a word with the query.
      boostDocument: (_id, _term, stored) =>
        input.value.replace("()", "") === stored?.title ? 9 : String(stored?.place)[0] === "@" ? 0.4 : 1,
    },
  });
  made.addAll(entries);
  return made;
}

/**
 * The words of `text` that have one of these stems.
 * @param {string} text
 * @param {string[]} stems
 */
const matchesIn = (text, stems) => [...text.matchAll(WORD)].filter(([word]) => stems.includes(stemmer(word)));

/**
 * @param {string} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function search() {
  /** @type {SearchEntry[] | undefined} */
  const entries = Reflect.get(window, "searchEntries");
  if (entries === undefined || (index === undefined && input.value === "")) return;
  index ??= indexOf(entries);
  const exact = index.search(input.value);
  // One word that the manual does not use, or a slip, should not leave a question with no answer.
  const found = (exact.length > 0 ? exact : index.search(input.value, LOOSELY)).slice(0, MOST_RESULTS);
  results.replaceChildren(
    ...found.map(({ id, title, place, text, terms, match }, i) => {
      const start = Math.max((matchesIn(text, terms)[0]?.index ?? 0) - 20, 0);
      const url = new URL(document.documentElement.dataset.base + id, location.href);
      // If the heading does not say it all, the page looks for the words below it.
      if (terms.some((term) => !match[term].includes("title"))) url.searchParams.set("find", terms.join());
      const link = element(
        "a",
        { href: url.href, tabIndex: -1 },
        element("b", {}, title),
        element("small", {}, `${place}: ${start > 0 ? "…" : ""}${text.slice(start, start + 120)}`),
      );
      return element("li", { id: `result-${i}`, role: "option" }, link);
    }),
  );
  status.textContent = input.value.trim() && found.length === 0 ? `No results for ${input.value}` : "";
}

/** Marks the paragraph, row or sample of the linked section that has most of the words, and scrolls to it. */
function showPlace() {
  const stems = new URLSearchParams(location.search).get("find")?.split(",");
  if (stems === undefined) return;
  const blocks = [...document.querySelectorAll(".col-content :is(h1, h2, h3, h4, p, li, tr, pre)")];
  const below = blocks.slice(blocks.findIndex(({ id }) => `#${id}` === location.hash) + 1);
  const end = below.findIndex(({ tagName }) => /^H[2-4]/.test(tagName));
  /** @param {Element} block */
  const count = (block) =>
    new Set(matchesIn(block.innerHTML.replace(/<[^>]*>/g, " "), stems).map(([word]) => stemmer(word))).size;
  const [best] = (end < 0 ? below : below.slice(0, end)).filter(count).sort((a, b) => count(b) - count(a));
  best?.classList.add("found");
  best?.scrollIntoView({ block: "center", behavior: "instant" });
}

input.addEventListener("input", search);
input.addEventListener("keydown", ({ key }) => {
  if (key === "Enter" && !input.getAttribute("aria-activedescendant")) results.querySelector("a")?.click();
});
// A result on the same page only scrolls, and would leave the dialog over it.
results.addEventListener("click", () => input.closest("dialog")?.dispatchEvent(new Event("cancel")));
script.addEventListener("load", search);
search();

// Typedoc hides the page until its menu is built, and then scrolls to the heading.
const shown = new ResizeObserver(() => {
  if (document.body.offsetHeight === 0) return;
  shown.disconnect();
  requestAnimationFrame(showPlace);
});
shown.observe(document.body);
