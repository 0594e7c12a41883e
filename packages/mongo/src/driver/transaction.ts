// What became of a transaction. The driver does not say: its state is "committed" after a failed commit too, and
// `withTransaction` keeps the error to itself. So the session's `commitTransaction` is observed.
import type { ClientSession } from "mongodb";

/** `"refused"` means that nothing was written. */
export type Status = "saved" | "refused" | "unknown";

/** The driver makes one for each run of a `withTransaction` callback. */
interface DriverTransaction {
  readonly isActive: boolean;
}

export class Transaction {
  /** Set once a commit is tried, or the server has aborted it. */
  result: Status | undefined;

  constructor(private readonly own: DriverTransaction) {}

  status(): Status | "open" {
    return this.result ?? (this.own.isActive ? "open" : "refused");
  }
}

const transactions = /* @__PURE__ */ new WeakMap<DriverTransaction, Transaction>();
const observed = /* @__PURE__ */ new WeakSet<ClientSession>();

function ownOf(session: ClientSession): DriverTransaction {
  return (session as unknown as { transaction: DriverTransaction }).transaction;
}

/** `withTransaction` runs its callback again for such an error, if it is thrown as it is. */
export function isTransient(thrown: unknown): boolean {
  return Object(thrown).hasErrorLabel?.("TransientTransactionError") === true;
}

function observeCommits(session: ClientSession): void {
  const { commitTransaction } = session;
  observed.add(session);
  session.commitTransaction = async (...options) => {
    const known = transactions.get(ownOf(session));
    const undecided = known?.status() === "open" || known?.status() === "unknown" ? known : { result: "" };
    undecided.result = "unknown";
    try {
      await commitTransaction.apply(session, options);
      undecided.result = "saved";
    } catch (error) {
      if (isTransient(error)) undecided.result = "refused";
      throw error;
    }
  };
}

export function transactionOf(session: ClientSession | undefined): Transaction | undefined {
  if (!session?.inTransaction()) return undefined;
  if (!observed.has(session)) observeCommits(session);
  const own = ownOf(session);
  if (!transactions.has(own)) transactions.set(own, new Transaction(own));
  return transactions.get(own);
}
