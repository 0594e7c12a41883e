// Reads a schema for one purpose: to learn which members it can see. It lists the kinds of schema that are known
// to ignore all others. JSON Schema cannot tell: it does not show a function that gets the whole input.

/** The schema of each member of an object that drops its other members. */
export type ObjectBranch = Readonly<Record<string, unknown>>;

export interface ArrayBranch {
  readonly prefix: readonly unknown[];
  readonly rest?: unknown;
}

export interface Branches {
  readonly objects: ObjectBranch[];
  readonly arrays: ArrayBranch[];
}

/** What one schema does with its input. `inner` are the schemas that it passes the input to. */
interface Kind {
  readonly object?: ObjectBranch;
  readonly array?: ArrayBranch;
  readonly inner?: readonly unknown[];
}

/** zod 4 keeps a schema's definition in `_zod.def`, and documents that for authors of libraries. */
interface ZodInternals {
  readonly def: {
    readonly type: string;
    readonly shape: ObjectBranch;
    readonly items: unknown[];
    readonly options: unknown[];
    readonly [part: string]: unknown;
  };
  readonly innerType?: unknown;
}

interface ValibotSchema {
  readonly type: string;
  readonly entries: ObjectBranch;
  readonly items: unknown[];
  readonly options: unknown[];
  readonly [part: string]: unknown;
}

/** These reject every object and array, whatever it holds. */
const SCALAR =
  /^(string|number|bigint|boolean|null|undefined|void|never|nan|date|literal|enum|picklist|template_literal)$/;
/** A lazy schema may make a new one each time, without end. */
const MOST_BRANCHES = 10_000;

function zodKind({ def, innerType }: ZodInternals): Kind | undefined {
  switch (def.type) {
    case "object":
      return def.catchall === undefined ? { object: def.shape } : undefined;
    case "array":
      return { array: { prefix: [], rest: def.element } };
    case "tuple":
      return { array: { prefix: def.items, rest: def.rest } };
    case "union":
      return { inner: def.options };
    case "intersection":
      return { inner: [def.left, def.right] };
    case "optional":
    case "nullable":
    case "nonoptional":
    case "default":
    case "prefault":
    case "readonly":
      return { inner: [def.innerType] };
    case "pipe":
      // What follows sees only the output of the first schema.
      return { inner: [def.in] };
    case "lazy":
      return { inner: [innerType] };
    default:
      return SCALAR.test(def.type) && !def.coerce ? {} : undefined;
  }
}

/** A pipe has the properties of its first schema. `lazy` is missing here, since its function gets the input. */
function valibotKind(schema: ValibotSchema): Kind | undefined {
  if (typeof schema.fallback === "function") return undefined;
  switch (schema.type) {
    case "object":
      return { object: schema.entries };
    case "array":
      return { array: { prefix: [], rest: schema.item } };
    case "tuple":
    case "tuple_with_rest":
      return { array: { prefix: schema.items, rest: schema.rest } };
    case "union":
    case "variant":
    case "intersect":
      return { inner: schema.options };
    default:
      if (/^(non_|exact_)?(optional|nullable|nullish|undefinedable)$/.test(schema.type))
        return { inner: [schema.wrapped] };
      return SCALAR.test(schema.type) ? {} : undefined;
  }
}

function kindOf(schema: unknown): Kind | undefined {
  const { _zod, kind, "~standard": standard } = Object(schema);
  if (_zod?.def !== undefined) return zodKind(_zod);
  return kind === "schema" && standard?.vendor === "valibot"
    ? valibotKind(schema as ValibotSchema)
    : undefined;
}

/**
 * The objects and arrays that any of `schemas` describes, through unions and intersections alike: a member is
 * needed if one of them declares it. `undefined` if one of them may need the whole value.
 */
export function branchesOf(schemas: readonly unknown[]): Branches | undefined {
  const branches: Branches = { objects: [], arrays: [] };
  const reached = new Set(schemas);
  for (const schema of reached) {
    const kind = kindOf(schema);
    if (kind === undefined || reached.size > MOST_BRANCHES) return undefined;
    if (kind.object) branches.objects.push(kind.object);
    if (kind.array) branches.arrays.push(kind.array);
    for (const inner of kind.inner ?? []) reached.add(inner);
  }
  return branches;
}
