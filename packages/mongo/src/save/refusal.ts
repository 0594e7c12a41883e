// Tells the errors that prove that nothing was written. It goes by code, name and label, because the errors of a
// second copy of the driver are instances of other classes.
import type { ClientSession, MongoServerError } from "mongodb";
import { isTransient } from "../driver/transaction.js";

/** The server gives these for what an update says, before it writes. Timeouts and failovers can follow a write. */
const REFUSING_CODES = /* @__PURE__ */ new Set<unknown>(
  /* @__PURE__ */ Object.values({
    BadValue: 2,
    FailedToParse: 9,
    Unauthorized: 13,
    TypeMismatch: 14,
    Overflow: 15,
    PathNotViable: 28,
    ConflictingUpdateOperators: 40,
    DollarPrefixedFieldName: 52,
    ShardKeyNotFound: 61,
    ImmutableField: 66,
    InvalidOptions: 72,
    WriteConflict: 112,
    DocumentValidationFailure: 121,
    CannotIndexParallelArrays: 171,
    NoSuchTransaction: 251,
    BSONObjectTooLarge: 10334,
    DuplicateKey: 11000,
    CannotExtractGeoKeys: 16755,
    UpdatedDocumentTooLarge: 17419,
  }),
);

/** The driver throws these before it sends anything. */
const UNSENT = ["MongoInvalidArgumentError", "MongoExpiredSessionError", "MongoNotConnectedError"];

/** The driver wraps the error of a whole command, such as a network error, in one about its bulk write. */
export function unwrapped(thrown: unknown): unknown {
  const { name, errorResponse } = Object(thrown) as Partial<MongoServerError>;
  return name === "MongoBulkWriteError" && errorResponse instanceof Error ? errorResponse : thrown;
}

/** Whether the session's transaction is over, and all its writes undone. Any statement's error does that. */
export function abortsTransaction(thrown: unknown, session: ClientSession | undefined): boolean {
  if (!session?.inTransaction()) return false;
  return isTransient(thrown) || (Object(thrown) as Partial<MongoServerError>).index !== undefined;
}

/**
 * `mayBeRetry` says that the driver may have sent the command twice. Then an error of the whole command says
 * nothing of the first time. One for a statement does, since the server skips a statement that it has applied.
 */
export function isRefusal(thrown: unknown, mayBeRetry: boolean): boolean {
  const error = Object(thrown) as Partial<MongoServerError>;
  if (UNSENT.includes(error.name as string) || error.hasErrorLabel?.("NoWritesPerformed")) return true;
  if (error.name === "MongoWriteConcernError") return false;
  return REFUSING_CODES.has(Number(error.code)) && (error.index !== undefined || !mayBeRetry);
}
