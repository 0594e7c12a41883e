/** Bytes that are not BSON, or that pass a limit. The message names the cause, the path and the offset. */
export class InvalidBson extends SyntaxError {
  /** Always `InvalidBson`. */
  override name = "InvalidBson";

  constructor(
    message: string,
    /** Where the fault is, in bytes from the start of the input. */
    readonly offset: number,
  ) {
    super(message);
  }
}
