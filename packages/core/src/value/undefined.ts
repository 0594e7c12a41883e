/** Thrown by {@link Value.path} and {@link Value.index} when there is no such member. */
export class Undefined extends Error {
  /** Always `"Undefined"`. */
  override readonly name = "Undefined";
  /** The key that was asked for, if it was a key. */
  readonly path: string | undefined;

  /** The message is `price is not defined`, or without a path `not defined`. */
  constructor(path?: string) {
    super(path ? `${path} is not defined` : "not defined");
    this.path = path;
  }
}
