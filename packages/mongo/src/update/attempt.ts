import type { Value } from "@dparval/core";
import { recordWrite, type Snapshot, type Stored, storedIn } from "./history.js";
import type { Target } from "./target.js";

/**
 * One save. From the moment it is asked for, its state is among those that the collection may hold, and stays
 * there unless it is confirmed or withdrawn. So a lost reply, and a copy made meanwhile, mislead no later save.
 */
export class Attempt {
  private readonly state: Snapshot;

  constructor(
    readonly value: Value,
    readonly target: Target,
    readonly snapshot: Value,
  ) {
    this.state = { value: snapshot, isForeign: false };
    recordWrite(value, target.key, [...this.possible(), this.state]);
  }

  private possible(): Stored {
    return storedIn(this.value, this.target.key);
  }

  /** What the collection may hold before this save. */
  earlier(): Stored {
    const states = this.possible();
    return states.includes(this.state) ? states.slice(0, states.indexOf(this.state)) : states;
  }

  confirm(): void {
    recordWrite(this.value, this.target.key, [
      this.state,
      ...this.possible().slice(this.earlier().length + 1),
    ]);
  }

  withdraw(): void {
    recordWrite(
      this.value,
      this.target.key,
      this.possible().filter((state) => state !== this.state),
    );
  }
}
