// A dotted path takes `*`, `$` and brackets as parts of keys. Someone who meant a JSONPath would edit nothing, and
// not notice, so such a path is refused unless the document really has those keys.
import type { Current, Node } from "../model/node.js";
import { describeSteps, NO_INDEX, type Step } from "../model/path.js";
import { child, current, descend, element } from "../read/lookup.js";

export function isJsonPath(path: unknown): path is string {
  return typeof path === "string" && /^\$[.[]/.test(path);
}

/** The JSONPath that a dotted path was probably meant to be. */
export function jsonPathFor(dotted: string): string {
  if (isJsonPath(dotted) && !/\.\d+(\.|$)/.test(dotted)) return dotted;
  let path = "$";
  let descends = false;
  const segments =
    dotted.replace(/^\$?\.(?=.)|^\$(?=\[)/, "").match(/\[[^\]]*\]|[^.[]+|(?<=^|\.)(?=\.)/g) ?? [];
  for (const segment of segments) {
    const isDescent = segment === "" || segment === "**";
    if (!isDescent) {
      const isName = /^[a-z_]\w*$/i.test(segment);
      const selector = /^\d+$/.test(segment) ? segment : JSON.stringify(segment);
      const bracketed =
        segment === "[]" || segment === "*" ? "[*]" : segment[0] === "[" ? segment : `[${selector}]`;
      path += (descends ? ".." : isName ? "." : "") + (isName ? segment : bracketed);
    }
    descends = isDescent;
  }
  return descends ? `${path}..*` : path;
}

export function refuseJsonPath(root: Node, steps: readonly Step[], verb: "set" | "remove" | "pick"): void {
  let count = steps.length;
  while (count > 0 && !steps[count - 1].looksLikeJsonPath) count--;
  if (count === 0 || descend(root, steps, count) !== undefined) return;
  const dotted = steps.map(({ key }) => key).join(".");
  const jsonPath = JSON.stringify(jsonPathFor(dotted));
  const instead =
    verb === "pick" ? `compileProjection with ${jsonPath}` : `compileJsonPath(${jsonPath}).${verb}`;
  throw new TypeError(
    `Cannot ${verb} ${JSON.stringify(dotted)}: a dotted path has no wildcards, brackets or "$". ` +
      `Use ${instead}, or an array of segments for a key that is spelled so`,
  );
}

/** For a step that found nothing in an array: it may have been meant for each element, or to count from the end. */
export function refuseKeyOfElements(array: Current, steps: readonly Step[], depth: number): void {
  const step = steps[depth];
  const first = step.key === undefined || step.index !== NO_INDEX ? undefined : element(array, 0);
  if (first === undefined) return;
  const isFromEnd = /^-\d+$/.test(step.raw);
  if (!isFromEnd && child(current(first), step) === undefined) return;
  const segments = steps.map(({ key, raw }) => key ?? raw);
  segments.splice(depth, isFromEnd ? 1 : 0, isFromEnd ? `[${step.raw}]` : "[*]");
  const jsonPath = JSON.stringify(jsonPathFor(segments.join(".")));
  throw new TypeError(
    `Cannot remove ${describeSteps(steps)}: ${describeSteps(steps.slice(0, depth))} is an array. Use compileJsonPath(${jsonPath}).remove`,
  );
}
