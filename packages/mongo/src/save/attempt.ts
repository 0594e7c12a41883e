import type { Value } from "@dparval/core";
import type { Document } from "mongodb";
import type { Status, Transaction } from "../driver/transaction.js";
import { type Outcome, possible, recordWrite, type Snapshot, statesOf } from "../update/history.js";
import type { View } from "../update/projection.js";

/** A save as it was asked for. */
export interface Save {
  readonly value: Value;
  readonly snapshot: Value;
  readonly where?: Document;
  /** The whole document must still be as it was read. */
  readonly isExclusive?: boolean;
}

/**
 * One save. From the moment it is asked for, its state is among those that the collection may hold, until it is
 * refused or a later one is confirmed. So a lost reply, and a copy made meanwhile, mislead no later save.
 */
export class Attempt {
  error: Error | undefined;
  hadEdits = false;
  readonly view: View;
  readonly outcome: Outcome;
  private readonly before: readonly Snapshot[];

  constructor(
    readonly save: Save,
    target: string,
    transaction: Transaction | undefined,
  ) {
    this.outcome = { status: undefined, transaction };
    this.before = statesOf(save.value, target);
    this.view = this.earlier()[0].view;
    recordWrite(save.value, target, { value: save.snapshot, view: this.view, outcome: this.outcome });
  }

  /** What the collection may hold before this save. */
  earlier(): Snapshot[] {
    return possible(this.before, this.outcome.transaction);
  }

  settle(status: Status, error?: unknown): void {
    this.outcome.status = status;
    this.error = error as Error | undefined;
  }

  /** Runs a step that sends nothing. If it throws, this save is refused. */
  prepare<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.settle("refused", error);
      return undefined;
    }
  }
}
