/**
 * Says why some bytes are not JSON, and where.
 *
 * @example
 * `Value.fromText("[1,]").error()?.message` is `Invalid JSON at line 1, column 3: trailing comma`.
 */
export class InvalidJson extends SyntaxError {
  /** Always `"InvalidJson"`. */
  override readonly name = "InvalidJson";
  /** What is wrong: the message without the place. It quotes at most one character of the input. */
  readonly reason: string;
  /** The offset of the fault in the Value's bytes. */
  readonly offset: number;
  /** The line of the fault, from 1. For a record of a stream it counts from the stream's start. */
  readonly line: number;
  /** The column of the fault, in characters, from 1. */
  readonly column: number;

  /** @internal */
  constructor(cause: string, offset: number, line: number, column: number) {
    super(`Invalid JSON at line ${line}, column ${column}: ${cause}`);
    this.reason = cause;
    this.offset = offset;
    this.line = line;
    this.column = column;
    // Until its stack is first read, V8 keeps the receiver of each frame alive, and with a Value its input.
    void this.stack;
  }
}
