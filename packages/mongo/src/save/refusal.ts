// Tells the errors that prove that nothing was written. It goes by code, name and label, because the errors of a
// second copy of the driver are instances of other classes.
import type { ClientSession, MongoBulkWriteError, MongoServerError, WriteError } from "mongodb";
import { isTransient, type Status } from "../driver/transaction.js";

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
    CommandNotSupportedOnView: 166,
    CannotIndexParallelArrays: 171,
    NoSuchTransaction: 251,
    BSONObjectTooLarge: 10334,
    DuplicateKey: 11000,
    GeoValueNotANumber: 13026,
    GeoPointOutOfRange: 13027,
    CannotExtractGeoKeys: 16755,
    CannotHashArray: 16766,
    GeoValueNotALocation: 16804,
    TextLanguageNotAString: 17261,
    TextLanguageUnsupported: 17262,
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

/** What became of each document of an insert that failed. */
export function statusOfInsert(thrown: unknown, isOrdered: boolean): (position: number) => Status {
  const { writeErrors = [] } = Object(thrown) as Partial<MongoBulkWriteError>;
  const errors = [writeErrors].flat() as WriteError[];
  if (errors.length === 0) return () => (isRefusal(thrown, true) ? "refused" : "unknown");
  const refused = new Set(errors.filter((error) => isRefusal(error, true)).map(({ index }) => index));
  return (position) =>
    refused.has(position) || (isOrdered && position > errors[0].index) ? "refused" : "unknown";
}
