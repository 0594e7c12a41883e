import assert from "node:assert/strict";
import { Value } from "@dparval/core";
import type { Backend, Limitation } from "./backend.js";

/** One test of the suite. */
export interface Case {
  title: string;
  /** It is skipped for a backend that cannot keep one of these. */
  needs?: readonly Limitation[];
  run(slot: Slot): Promise<void>;
}

/** The key that one case works on. */
export class Slot {
  constructor(
    readonly backend: Backend,
    readonly key: string,
  ) {}

  /** Stores a payload behind the adapter's back, and reads it through the adapter. */
  async receive(payload: string | Uint8Array): Promise<Value> {
    await this.backend.writeRaw(this.key, Buffer.from(payload));
    return this.read();
  }

  /** Stores a Value through the adapter, and reads it back. */
  async send(value: Value): Promise<Value> {
    await this.backend.write(this.key, value);
    return this.read();
  }

  async read(): Promise<Value> {
    const value = await this.backend.read(this.key);
    assert.ok(value !== undefined, "read() gave undefined for a payload that was just stored");
    assert.ok(Value.isValue(value), "read() gave something that is not a Value");
    return value;
  }
}
