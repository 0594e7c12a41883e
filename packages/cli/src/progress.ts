const QUIET_MS = 1000;
const REDRAW_MS = 200;
const ERASE_LINE = "\r\x1b[K";

interface Terminal {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

/** One line on a terminal that tells how far slow input has been read. Anywhere else it writes nothing. */
export class Progress {
  private nextDraw = Date.now() + QUIET_MS;
  private isShown = false;

  /** `size` is that of all the input, if it is known. */
  constructor(
    private readonly terminal: Terminal,
    private readonly size: number | undefined,
  ) {}

  update(bytes: number, matched: number): void {
    const { size } = this;
    if (!this.terminal.isTTY || Date.now() < this.nextDraw) return;
    this.nextDraw = Date.now() + REDRAW_MS;
    const share = size ? ` (${Math.min(Math.floor((bytes / size) * 100), 100)}%)` : "";
    this.terminal.write(`${ERASE_LINE}${Math.round(bytes / 1e6)} MB read${share}, ${matched} found`);
    this.isShown = true;
  }

  /** Call this before anything else is written to the terminal. */
  erase(): void {
    if (this.isShown) this.terminal.write(ERASE_LINE);
    this.isShown = false;
  }
}
