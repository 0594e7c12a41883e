import type { TransformSteps } from "@dparval/core";
import type { Request } from "./arguments.js";
import { arrayWarning, startsArray, whyNothing } from "./hints.js";
import { peek } from "./input/chunks.js";
import { openInput } from "./input/open.js";
import { nameOf, type Survey } from "./input/survey.js";
import { MisleadingQuery } from "./job/flat-keys.js";
import { Job, newTotals, type Receiver } from "./job/job.js";
import { escapeControls, OutputFailed, print } from "./output.js";
import { Progress } from "./progress.js";
import { fileParts, streamParts } from "./threads/parts.js";
import { Pool } from "./threads/pool.js";
import { readParts } from "./threads/read-parts.js";
import type { Workers } from "./threads/workers.js";

/** A file in another format would otherwise get a message for each of its lines. */
const MOST_REPORTED = 100;
const SUMMARY_LINES_AT_ONCE = 4096;

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "no such file",
  EACCES: "no permission to read it",
};

/** One pass over all the files. */
class Run {
  private readonly totals = newTotals();
  private bytesRead = 0;
  private reported = 0;
  /** Of the file being read. */
  private startsArray = false;
  /** The files that are one array. */
  private readonly arrays: string[] = [];
  private hasUnreadFile = false;

  constructor(
    private readonly job: Job,
    private readonly pool: Pool,
    private readonly progress: Progress,
  ) {}

  private say(message: string): void {
    this.progress.erase();
    console.error(escapeControls(message));
  }

  private async read(file: string, receiver: Receiver): Promise<void> {
    const { job, pool } = this;
    const bytesBefore = this.bytesRead;
    const onRead = (bytes: number): void => {
      this.bytesRead += bytes;
      this.progress.update(this.bytesRead, this.totals.written);
    };
    const input = await openInput(file, onRead);
    try {
      const [start, all] = await peek(input.chunks, () => true);
      this.startsArray = startsArray(start);
      const chunks = await job.readIfDump(all, receiver);
      if (chunks === undefined) return;
      if (!pool.workers.suit(input)) return await job.read(chunks, receiver);
      if (input.file) this.bytesRead = bytesBefore;
      const parts = input.file
        ? fileParts(input.file, onRead)
        : streamParts(
            chunks,
            () => pool.nextBuffer(),
            () => pool.isOpen,
          );
      await readParts(job, parts, pool, receiver, () => this.reported === MOST_REPORTED);
    } finally {
      input.close();
    }
  }

  /** Reports what is wrong with this file. It throws what must end the command. */
  private async readAndReport(file: string): Promise<void> {
    const { totals } = this;
    const say = (message: string): void => {
      process.exitCode = 1;
      this.say(`${nameOf(file)}: ${message}`);
    };
    const readBefore = totals.read;
    const hiddenBefore = totals.failed - this.reported;
    const report = (message: string): void => {
      if (this.reported === MOST_REPORTED) return;
      this.reported++;
      say(message);
    };
    try {
      await this.read(file, { totals, report, print: (bytes) => print(bytes, this.progress) });
    } catch (error) {
      const { code = "", message } = error as NodeJS.ErrnoException;
      if (error instanceof OutputFailed) throw error;
      if (error instanceof MisleadingQuery) throw new Error(`${nameOf(file)}: ${message}`);
      this.hasUnreadFile = true;
      say(FILE_PROBLEMS[code] ?? message);
    }
    if (this.startsArray && totals.read === readBefore + 1) this.arrays.push(file);
    const hidden = totals.failed - this.reported - hiddenBefore;
    if (hidden > 0) say(`${hidden} more broken records are not shown`);
  }

  async start(): Promise<void> {
    const { job, totals, progress } = this;
    const { files, limit, format } = job.request;
    if (job.format.header !== undefined) await print(job.format.header, progress);
    for (const file of files) if (totals.results !== limit) await this.readAndReport(file);
    if (this.hasUnreadFile && totals.read === 0) return;

    // A PATH that is in no record is as likely a mistyped file, whose records a count would lack.
    const lacksPath = !job.hasPath && (totals.read > totals.failed || totals.failed === 0);
    const summary = lacksPath ? [] : (job.format.summary?.(totals.counts, totals.results) ?? []);
    for (let i = 0; i < summary.length; i += SUMMARY_LINES_AT_ONCE)
      await print(`${summary.slice(i, i + SUMMARY_LINES_AT_ONCE).join("\n")}\n`, progress);
    const which = totals.matched + totals.failed < totals.read ? " that --where kept" : "";
    if (totals.matched > 0)
      for (const name of job.unmatched()) this.say(`warning: ${name} matched in no record${which}`);
    if (lacksPath || (totals.results === 0 && format !== "count" && totals.failed === 0)) {
      const problem = whyNothing(job, totals, this.arrays.length > 0);
      throw new Error(files.length === 1 ? `${nameOf(files[0])}: ${problem}` : problem);
    }
    const warning = arrayWarning(job.request);
    if (warning !== undefined) for (const file of this.arrays) this.say(`${nameOf(file)}: ${warning}`);
  }
}

/** Prints the results. It reports broken records and files as it goes, and throws for any other failure. */
export async function run(
  request: Request,
  steps: TransformSteps | undefined,
  { size, hasPipe }: Survey,
  workers: Workers,
): Promise<void> {
  const progress = new Progress(process.stderr, hasPipe ? undefined : size);
  const pool = new Pool(workers, () => Job.compile(request, steps));
  try {
    await new Run(await Job.compile(request, steps), pool, progress).start();
  } finally {
    progress.erase();
  }
}
