import type { Progress } from '../../core/station/model.ts';
import { escapeInvisible, formatBytes } from '../../core/text.ts';

const REDRAW_MS = 100;
/** How often progress is printed when standard error is not a terminal, and so cannot redraw a line. */
const LOG_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

/** Results go to standard output, and everything else to standard error. Control characters are always escaped. */
export class Terminal {
  /** Everything that `note` has printed, for the JSON result. */
  readonly notes: string[] = [];
  /** Removes Aldis's own scratch paths from a note. A command that uses such paths replaces this function. */
  hideScratchPaths = (line: string): string => line;
  private lastDrawn = process.stderr.isTTY ? 0 : Date.now();
  private results: 'stdout' | 'stderr' = 'stdout';
  private hasStatusLine = false;
  private hasPrintedJson = false;

  constructor(readonly isJson: boolean) {}

  /** Prints a line of the result. With --json it prints nothing, since the JSON object is the result. */
  print(line: string): void {
    this.clearStatus();
    if (!this.isJson) process[this.results].write(`${escapeInvisible(line)}\n`);
  }

  /** Call this when standard output carries data. */
  printToStandardError(): void {
    this.results = 'stderr';
  }

  /** Prints a remark on standard error, unless it has been printed already, and keeps it for the JSON result. */
  readonly note = (text: string): void => {
    const line = this.hideScratchPaths(text);
    if (this.notes.includes(line)) return;
    this.notes.push(line);
    this.log(line);
  };

  log(line: string): void {
    this.clearStatus();
    process.stderr.write(`${escapeInvisible(line)}\n`);
  }

  /** Shows a progress line, at a limited rate. `describe` is called only when the line is drawn. */
  status(describe: () => string): void {
    const { isTTY, columns } = process.stderr;
    if (Date.now() - this.lastDrawn < (isTTY ? REDRAW_MS : LOG_MS)) return;
    this.lastDrawn = Date.now();
    const line = escapeInvisible(describe());
    process.stderr.write(isTTY ? CLEAR_LINE + line.slice(0, (columns || 80) - 1) : `${line}\n`);
    this.hasStatusLine = isTTY;
  }

  readonly onProgress = (progress: Progress): void => this.status(() => describeProgress(progress));

  /** Only the first object is printed, so a command that runs until stopped can give its result early. */
  json(result: object): void {
    this.clearStatus();
    if (!this.isJson || this.hasPrintedJson) return;
    this.hasPrintedJson = true;
    this.printJson(result);
  }

  /** Prints one event of a long-running service, as a line of text or of JSON. The result object still comes last. */
  event(event: object, line: string): void {
    this.print(line);
    if (this.isJson) this.printJson({ ...event, time: new Date().toISOString() });
  }

  private printJson(result: object): void {
    // JSON.stringify leaves some control and bidirectional characters unescaped, and a terminal would act on them.
    const escaped = JSON.stringify(result).replace(/[^ -~]/g, (character) =>
      escapeInvisible(character) === character
        ? character
        : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    process.stdout.write(`${escaped}\n`);
  }

  private clearStatus(): void {
    if (this.hasStatusLine) process.stderr.write(CLEAR_LINE);
    this.hasStatusLine = false;
  }
}

export function describeProgress({ label, done, total }: Progress): string {
  return total > 0
    ? `${label}: ${Math.floor((100 * done) / total)}%`
    : `${label}: ${done.toLocaleString('en')}`;
}

export function describeFractionHeld(bytesHeld: number, size: number): string {
  return `${Math.floor((100 * bytesHeld) / size)}% of ${formatBytes(size)}`;
}
