import type { Value } from "@dparval/core";

/** Why {@link MongoValues.save} rejects when the document is gone, or is no longer as expected. Nothing was written. */
export class NoDocumentMatched extends Error {
  /** Always `NoDocumentMatched`. */
  override name = "NoDocumentMatched";
}

/** What became of one Value in a {@link MongoValues.saveMany} that failed. */
export interface SaveOutcome {
  /** The Value that was passed. */
  readonly value: Value;
  /**
   * `"saved"`: its edits are stored, or it had none. `"refused"`: nothing was written. `"unknown"`: its edits may
   * have been written. Unless it is saved, the Value keeps its edits for the next save.
   */
  readonly status: "saved" | "refused" | "unknown";
  /** Why it was not saved, such as a {@link NoDocumentMatched} or the driver's error. */
  readonly error?: Error;
}

/** The server's own message can quote a document, as it does for a duplicate key. */
function describe(error: unknown): string {
  const { name, code, message = error } = Object(error);
  return /^Mongo/.test(name) && typeof code === "number" ? `${name} with code ${code}` : String(message);
}

function summarize(outcomes: readonly SaveOutcome[]): string {
  const count = (wanted: string) => outcomes.filter(({ status }) => status === wanted).length;
  const position = outcomes.findIndex(({ status }) => status !== "saved");
  return (
    `saveMany saved ${count("saved")} of ${outcomes.length} Values (${count("refused")} refused, ` +
    `${count("unknown")} unknown). The first failure is at index ${position}: ${describe(outcomes[position]?.error)}`
  );
}

/** Why {@link MongoValues.saveMany} rejects when some Values were not saved. Its `cause` is the first one's error. */
export class SaveManyFailed extends Error {
  /** Always `SaveManyFailed`. */
  override name = "SaveManyFailed";
  /** One for each Value, in the order in which they were passed. */
  declare readonly outcomes: readonly SaveOutcome[];

  constructor(outcomes: readonly SaveOutcome[]) {
    super(summarize(outcomes), { cause: outcomes.find(({ status }) => status !== "saved")?.error });
    // Not enumerable, so that logging the error does not log every document.
    Object.defineProperty(this, "outcomes", { value: outcomes });
  }
}

/** Another writer came first in each attempt of a {@link MongoValues.update}. Nothing was written. */
export class UpdateConflict extends Error {
  /** Always `UpdateConflict`. */
  override name = "UpdateConflict";

  /** @internal */
  constructor(attempts: number) {
    super(`The document changed during every attempt to update it (${attempts}); nothing was written`);
  }
}

/**
 * The write of a {@link MongoValues.update} was sent, and it is unknown whether it applied. It applies at most
 * once, and may still do so. `cause` is the driver's error or the signal's reason.
 */
export class UpdateOutcomeUnknown extends Error {
  /** Always `UpdateOutcomeUnknown`. */
  override name = "UpdateOutcomeUnknown";

  /** @internal */
  constructor(cause: unknown) {
    super(`It is unknown whether the update was applied: ${describe(cause)}`, { cause });
  }
}
