import type { Attempt } from "./attempt.js";
import type { Part } from "./parts.js";
import type { Pool } from "./pool.js";

export interface Turn {
  readonly part: Part;
  attempt?: Attempt;
  /** Set while a thread is trying the part. It rejects if that thread fails. */
  trying?: Promise<void>;
}

/** Hands out an input's parts in order, and keeps the pool busy with those that follow. */
export class Ahead {
  private readonly turns: Turn[] = [];
  private arriving: Promise<IteratorResult<Part, void>> | undefined;
  /** Set when the parts have ended. It rejects if they failed. */
  private end: Promise<undefined> | undefined;

  constructor(
    private readonly parts: AsyncGenerator<Part, void>,
    private readonly pool: Pool,
  ) {}

  /** The next part, for a reader that is in the middle of a stretch. Nothing new is tried meanwhile. */
  async nextPart(): Promise<Part | undefined> {
    // Lets in the workers' answers.
    await new Promise(setImmediate);
    while (this.turns.length === 0 && this.end === undefined) await this.receive(false);
    return this.turns.shift()?.part ?? this.end;
  }

  /** The next part, with what came of trying it. It never waits for input while that is ready. */
  async nextTurn(): Promise<Turn | undefined> {
    const { turns } = this;
    for (;;) {
      await new Promise(setImmediate);
      const trying = turns[0]?.trying;
      if (turns.length > 0 && trying === undefined) return turns.shift();
      if (this.end === undefined && turns.length < this.pool.window) await this.receive(true, trying);
      else if (trying === undefined) return this.end;
      else await trying;
    }
  }

  /** Waits for one more part, or until `other` settles. */
  private async receive(tries: boolean, other?: Promise<void>): Promise<void> {
    this.arriving ??= this.parts.next();
    const settled = this.arriving.then(
      () => true,
      () => true,
    );
    if (!(await Promise.race(other ? [settled, other] : [settled]))) return;
    const arrived = this.arriving;
    this.arriving = undefined;
    const part = (await arrived.catch(() => undefined))?.value;
    if (part === undefined) {
      this.end = arrived.then(() => undefined);
      this.end.catch(() => {});
      return;
    }
    await this.pool.expect(part);
    const turn: Turn = { part };
    turn.trying = (tries ? this.pool.attempt(part, this.turns.length === 0) : undefined)?.then((attempt) => {
      turn.attempt = attempt;
      turn.trying = undefined;
    });
    turn.trying?.catch(() => {});
    this.turns.push(turn);
  }
}
