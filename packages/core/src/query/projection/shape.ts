// Parses a projection's shape to a tree.

import { isPlainObject } from "../../value/edit/brand.js";
import { isJsonPath } from "../../value/edit/mistaken-paths.js";
import { describePath, indexStep, keyStep, type Path, type Step, toSteps } from "../../value/model/path.js";
import { parseJsonPath } from "../jsonpath/parse.js";
import type { Stage } from "../jsonpath/select.js";
import { compileStages } from "../jsonpath/stages.js";
import { singularSteps } from "../jsonpath/tree.js";

const MAX_NESTING = 100;
const MOST_KEYS_NAMED = 12;

/**
 * What a projection builds. Each key has a nested shape, a {@link Path}, or a JSONPath query, which is a string that
 * starts with `$.` or `$[`. A nested shape gives an object even if all its keys are left out. It may nest 100 levels deep.
 */
export interface Shape {
  readonly [key: string]: Path | Shape;
}

export interface ObjectPart {
  readonly kind: "object";
  readonly keys: readonly string[];
  readonly parts: readonly Part[];
}

export type Part =
  | ObjectPart
  /** `position` is among all the shape's paths. */
  | { readonly kind: "path"; readonly position: number }
  | { readonly kind: "query"; readonly first: Stage | undefined; readonly isSingular: boolean };

export interface ParsedShape {
  readonly top: ObjectPart;
  readonly paths: readonly (readonly Step[])[];
  readonly queries: number;
}

class Parser {
  /** The keys that lead to the part being parsed. After a throw, they lead to the fault. */
  readonly place: string[] = [];
  readonly paths: (readonly Step[])[] = [];
  queries = 0;

  object(shape: Record<string, unknown>): ObjectPart {
    if (this.place.length === MAX_NESTING)
      throw new RangeError(`it nests deeper than the limit of ${MAX_NESTING}`);
    const keys = Object.keys(shape);
    const parts = keys.map((key) => {
      this.place.push(key);
      const part = this.part(shape[key]);
      this.place.pop();
      return part;
    });
    return { kind: "object", keys, parts };
  }

  private part(x: unknown): Part {
    if (isPlainObject(x)) return this.object(x);
    if (isJsonPath(x)) return this.query(x);
    if (typeof x === "string" || Array.isArray(x)) return this.path(toSteps(x));
    throw new TypeError(
      `expected a path, a JSONPath or a plain object, not ${x === null ? "null" : typeof x}`,
    );
  }

  private path(steps: readonly Step[]): Part {
    return { kind: "path", position: this.paths.push(steps) - 1 };
  }

  private query(text: string): Part {
    const query = parseJsonPath(text);
    const steps = singularSteps(query);
    // A path cannot count from the end.
    if (steps?.every((step) => step.kind === "name" || step.index >= 0))
      return this.path(
        steps.map((step) => (step.kind === "name" ? keyStep(step.key) : indexStep(step.index))),
      );
    this.queries++;
    return { kind: "query", first: compileStages(query), isSingular: steps !== undefined };
  }
}

export function parseShape(shape: unknown): ParsedShape {
  if (!isPlainObject(shape)) throw new TypeError("A projection's shape must be a plain object");
  const parser = new Parser();
  try {
    return { top: parser.object(shape), paths: parser.paths, queries: parser.queries };
  } catch (cause) {
    const Kind = [SyntaxError, RangeError].find((kind) => cause instanceof kind) ?? TypeError;
    const place = describePath(parser.place.slice(0, MOST_KEYS_NAMED));
    throw new Kind(`Bad projection at ${place}: ${(cause as Error).message}`, { cause });
  }
}
