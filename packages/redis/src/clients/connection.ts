// All that the package asks of a client. Keys are given without the client's prefix, and strings come back as Buffers.

export type Argument = string | Buffer;

export type Evaluate = <Reply>(
  command: "eval" | "evalsha",
  script: string,
  keys: readonly string[],
  args: readonly Argument[],
) => Promise<Reply>;

/** Sends SCAN, with these arguments, to one master. */
export type Scan = (args: string[]) => Promise<[cursor: Buffer, names: Buffer[]]>;

/** A reply speaks only for the copy of a command that it answers. Another copy may have applied, or may yet. */
export interface ResendWatch {
  readonly evaluate: Evaluate;
  /** Whether it is certain that each script given to this `evaluate` has been sent just once. */
  sentOnce(): boolean;
}

/** Any command may be sent again after its connection drops. */
export interface Connection {
  readonly prefix: string;
  readonly isCluster: boolean;
  /** Whether a command would be sent now, and not wait in an offline queue. */
  isReady(): boolean;
  /** Whether the client has stopped reconnecting. */
  isClosed(): boolean;
  /** Without `fromMaster`, a replica may answer if the client allows that. */
  get(key: string, fromMaster?: boolean): Promise<Buffer | null>;
  /** The keys share a slot. */
  mget(keys: readonly string[], fromMaster?: boolean): Promise<(Buffer | null)[]>;
  write(command: "set" | "del" | "srem", key: string, ...args: Argument[]): Promise<unknown>;
  /** Runs a script on the master of its first key. */
  readonly evaluate: Evaluate;
  watchResends(): ResendWatch;
  /** One for each master, as the servers know them now. */
  scanners(): Promise<Scan[]>;
}
