// What is used of Standard Schema, version 1 (standardschema.dev).

/** One thing that a schema found wrong. Its library may add more properties. */
export interface SchemaIssue {
  /** What is wrong, in the library's words. */
  readonly message: string;
  /** The keys and indexes that lead to it, each bare or wrapped. */
  readonly path?:
    | readonly (
        | PropertyKey
        | {
            /** The key or index. */
            readonly key: PropertyKey;
          }
      )[]
    | undefined;
}

/** A schema from any library that implements Standard Schema, such as zod, valibot or ArkType. */
export interface StandardSchema<Output = unknown> {
  /** The property that the standard defines. */
  readonly "~standard": {
    /** The standard's version. */
    readonly version: 1;
    /** The library's name. */
    readonly vendor: string;
    /** Checks and converts an input. */
    readonly validate: (input: unknown) => unknown;
    /** Exists only for TypeScript to infer the output from. */
    readonly types?:
      | {
          /** What the schema returns. */
          readonly output: Output;
        }
      | undefined;
  };
}

export interface Verdict {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[] | undefined;
}
