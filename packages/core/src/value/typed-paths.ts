// The types behind `Value<T>`. They follow the one path that was written, and never list all the paths of `T`,
// so their cost does not grow with `T`, and `T` may be recursive. They use nothing newer than TypeScript 4.7.
import type { Path } from "./model/path.js";

// Each exported type is a union, of which one member answers for an unknown `T` and another for a path that is
// not a literal. So either decides alone while the other is still generic. `[...][0]` drops the alias, so that
// error messages and users' declaration files spell the type out.

/**
 * The type at path `P` in `T`, or `unknown` if either is not known. A path through a union need only be in one
 * of its members.
 */
export type TypeAt<T, P> = [
  | (unknown extends T ? unknown : never)
  | (P extends unknown ? (IsLoose<P> extends true ? unknown : Follow<T, P>) : never),
][0];

/**
 * Accepts `P` if it is a path in `T`. Its other members are the paths that could have been meant, which an
 * editor completes and an error message lists.
 */
export type PathIn<T, P> = [
  | (unknown extends T ? Path : never)
  | (P extends unknown ? (IsLoose<P> extends true ? Path : Checked<T, P>) : never)
  | WhileInferring<P, Segments>,
][0];

/** {@link PathIn} for each of a list of paths. */
export type PathsIn<T, Ps extends readonly Path[]> = [
  | (unknown extends T ? Paths : never)
  | (number extends Ps["length"] ? Paths : unknown extends T ? never : EachChecked<T, Ps>)
  | WhileInferring<Ps, readonly [] | readonly (Segments | "")[]>,
][0];

/** {@link PathIn} for one literal key. */
export type KeyIn<T, K> = [
  | (unknown extends T ? string : never)
  | (string extends K ? string : unknown extends T ? never : CheckedKey<T, K>),
][0];

/** {@link TypeAt} for one literal key. */
export type TypeAtKey<T, K> = TypeAt<T, string extends K ? string : [K]>;

/** The type of an element of the array `T`, or `unknown` if `T` is not known. */
export type ElementOf<T> = T extends readonly (infer E)[] ? E : T extends Scalar ? never : unknown;

/** The type of any member of the object `T`, or `unknown` if `T` is not known. */
export type MemberOf<T> = T extends Scalar | readonly unknown[]
  ? never
  : T extends Record<string, infer M>
    ? M
    : unknown;

/**
 * What may be put where a `T` is expected: also a `Value<T>`, an untyped Value, anything whose `toJSON` gives a `T`, and a
 * `bigint` for a `number`.
 */
export type Settable<T> = T | { toJSON(): T } | UntypedValue | WrittenAs<T>;

/** Only a Value without a type takes anything in `push`. */
interface UntypedValue {
  toJSON(): unknown;
  push: (x: unknown) => void;
}

type WrittenAs<T> = T extends Scalar
  ? number extends T
    ? bigint
    : never
  : T extends readonly unknown[]
    ? number extends T["length"]
      ? readonly Settable<T[number]>[]
      : { readonly [K in keyof T]: Settable<T[K]> }
    : T extends object
      ? { readonly [K in keyof T]: Settable<T[K]> }
      : unknown;

/** `U`, which the context of a call may choose only if `T` is not known. */
export type Asserted<T, U> = unknown extends T ? U : [U][U extends unknown ? 0 : never];

type Scalar = string | number | bigint | boolean | null | undefined;

type Paths = readonly Path[];

/** As the context of an array literal, it keeps the length and the literal types. */
type Segments = readonly [] | readonly ("" | 0)[];

/** Is the context for an argument while `P` is inferred from it, and then comes to nothing. */
type WhileInferring<P, Context> = [P] extends [never] ? Context : never;

type IsLoose<P> = string extends P
  ? true
  : P extends readonly unknown[]
    ? number extends P["length"]
      ? true
      : false
    : false;

/** False for `string`, and for patterns such as `id-${string}`. */
type IsLiteral<K extends string | number> = Record<never, never> extends Record<K, 1> ? false : true;

type Checked<T, P> = unknown extends T ? never : ([Follow<T, P>] extends [never] ? never : P) | Meant<T, P>;

type CheckedKey<T, K> = K extends unknown ? ([Follow<T, [K]>] extends [never] ? KeysOf<T> : K) : never;

type EachChecked<T, Ps> = Ps extends EachIn<T, Ps> ? Ps : EachIn<T, Ps> & Paths;

type EachIn<T, Ps> = { readonly [I in keyof Ps]: PathIn<T, Ps[I]> };

type Follow<T, P> = P extends string
  ? `${P}` extends ""
    ? T
    : `${P}` extends `/${infer Rest}`
      ? FollowText<T, Rest, "/">
      : FollowText<T, `${P}`, ".">
  : FollowSegments<T, P>;

type FollowSegments<T, P> = P extends readonly [infer K, ...infer Rest]
  ? FollowSegments<BySegment<T, K>, Rest>
  : P extends readonly []
    ? T
    : unknown;

type Separator = "." | "/";

type FollowText<T, P extends string, S extends Separator> = P extends `${infer K}${S}${infer Rest}`
  ? FollowText<ByText<T, K, S>, Rest, S>
  : ByText<T, P, S>;

type BySegment<T, K> = unknown extends T
  ? unknown
  : K extends number
    ? Element<T, `${K}`>
    : K extends string
      ? Member<T, `${K}`>
      : unknown;

type ByText<T, K extends string, S extends Separator> = unknown extends T
  ? unknown
  : K extends `${number}`
    ? Element<T, K> | Member<T, K>
    : IsLiteral<K> extends false
      ? unknown // It may stand for several segments.
      : S extends "."
        ? Member<T, K>
        :
            | Member<T, Replace<Replace<K, "~1", "/">, "~0", "~">>
            | (K extends "-" ? Element<T, `${number}`> : never);

type Replace<Text, From extends string, To extends string> = Text extends `${infer Start}${From}${infer Rest}`
  ? `${Start}${To}${Replace<Rest, From, To>}`
  : Text & string;

type Element<T, I extends string> = T extends readonly unknown[]
  ? I extends `-${string}`
    ? never
    : I extends keyof T
      ? Present<T[I]>
      : number extends T["length"]
        ? Present<T[number]>
        : IsLiteral<I> extends true
          ? never
          : Present<T[number]>
  : T extends Scalar
    ? never
    : [keyof T] extends [never]
      ? unknown
      : never;

type Member<T, K extends string> = T extends Scalar | readonly unknown[]
  ? never
  : K extends keyof T
    ? Present<T[K]>
    : [keyof T] extends [never]
      ? unknown
      : IsLiteral<K> extends false
        ? unknown
        : ByNumericKey<T, K, keyof T>;

type ByNumericKey<T, K, Key extends keyof T> = Key extends number
  ? K extends `${Key}`
    ? Present<T[Key]>
    : never
  : never;

/** An absent member is a miss, not a Value of `undefined`. */
type Present<T> = Exclude<T, undefined>;

type KeysOf<T> = T extends Scalar | readonly unknown[] ? never : LiteralKeys<keyof T>;

type LiteralKeys<K> = K extends string | number ? (IsLiteral<K> extends true ? `${K}` : never) : never;

type IndexOf<T> = T extends readonly unknown[] ? 0 : never;

/** The paths that differ from `P` in its first wrong segment, or else in its last. */
type Meant<T, P> = P extends string
  ? P extends `/${infer Rest}`
    ? MeantText<T, Rest, "/", "/", "">
    : MeantText<T, P, ".", "", "">
  : MeantSegments<T, P, []>;

type MeantText<
  T,
  P extends string,
  S extends Separator,
  Prefix extends string,
  Parent,
> = P extends `${infer K}${S}${infer Rest}`
  ? [ByText<T, K, S>] extends [never]
    ? Completed<Prefix, Spelled<KeysOf<T>, S> | `${IndexOf<T>}`, Parent>
    : MeantText<ByText<T, K, S>, Rest, S, `${Prefix}${K}${S}`, `${Prefix}${K}`>
  : Completed<Prefix, Spelled<KeysOf<T>, S> | `${IndexOf<T>}`, Parent>;

type Completed<Prefix extends string, Keys extends string, Parent> = [Keys] extends [never]
  ? Parent
  : `${Prefix}${Keys}`;

/** A dotted path cannot spell a key that has a dot. */
type Spelled<K extends string, S> = S extends "/"
  ? Replace<Replace<K, "~", "~0">, "/", "~1">
  : Exclude<K, `${string}.${string}`>;

type MeantSegments<T, P, Prefix extends unknown[]> = P extends readonly [infer K, infer Next, ...infer Rest]
  ? [BySegment<T, K>] extends [never]
    ? CompletedSegments<Prefix, KeysOf<T> | IndexOf<T>>
    : MeantSegments<BySegment<T, K>, [Next, ...Rest], [...Prefix, K]>
  : CompletedSegments<Prefix, KeysOf<T> | IndexOf<T>>;

type CompletedSegments<Prefix extends unknown[], Keys> = [Keys] extends [never]
  ? Readonly<Prefix>
  : readonly [...Prefix, Keys];
