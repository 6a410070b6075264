// A printed backup has a checksum after each line, so that a typing mistake can be traced to its line.
import { toHex, utf8 } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { sha256 } from '../sha256.ts';

const CHECK_DIGITS = 4;
const LINE_CHARACTERS = 64;
/** How many line numbers either side of the expected one are tried against a line's checksum. */
const MOST_LINES_OFF = 8;
const QUOTED_CHARACTERS = 8;

/** `number` counts the lines between BEGIN and END, from 1. */
function checksumOf(line: string, number: number): string {
  return toHex(sha256(utf8(`${number} ${line}`))).slice(0, CHECK_DIGITS);
}

export function withLineChecks(armoured: string): string[] {
  return armoured
    .trim()
    .split('\n')
    .map((line, number) => (line.startsWith('-') ? line : `${line}  #${checksumOf(line, number)}`));
}

interface TypedLine {
  text: string;
  check?: string;
}

/** Reads the last digits of a line as its checksum, for when the typist left out the #. */
function endingInCheck(line: string): TypedLine {
  return { text: line.slice(0, -CHECK_DIGITS), check: line.slice(-CHECK_DIGITS).toLowerCase() };
}

function typedLinesOf(body: string): TypedLine[] {
  const typed = body
    .replace(/\s+#/g, '#')
    .split(/[\r\n]+/)
    .map((line) => line.replace(/[^!-~]/g, ''))
    .filter((line) => line !== '');
  const hasChecks = typed.some(
    (line, i) =>
      line.includes('#') || (line.length > LINE_CHARACTERS && lineNumberOf(endingInCheck(line), i + 1)),
  );
  return typed.map((line, i) => {
    const [text, check] = line.split('#');
    if (check !== undefined || !hasChecks) return { text, check: check?.toLowerCase() };
    const unmarked = endingInCheck(line);
    return line.length > LINE_CHARACTERS || lineNumberOf(unmarked, i + 1) ? unmarked : { text };
  });
}

/** The line number for which the line's checksum is correct, searching outwards from `near`. */
function lineNumberOf({ text, check }: TypedLine, near: number): number | undefined {
  return Array.from({ length: 2 * MOST_LINES_OFF + 1 }, (_, i) => near + (i % 2 ? -(i + 1) / 2 : i / 2)).find(
    (number) => number > 0 && checksumOf(text, number) === check,
  );
}

function faultsIn(lines: TypedLine[]): string[] {
  const faults: string[] = [];
  let expected = 1;
  for (const [i, line] of lines.entries()) {
    const isWhole = line.text.length === LINE_CHARACTERS || i === lines.length - 1;
    const number = line.check === undefined && isWhole ? expected : lineNumberOf(line, expected);
    const start = `“${line.text.slice(0, QUOTED_CHARACTERS)}…”`;
    if (number === undefined)
      faults.push(`Line ${expected} after BEGIN is mistyped, in ${start} or its check.`);
    else if (number < expected)
      faults.push(`Line ${number} after BEGIN, ${start}, is repeated or out of order.`);
    else if (number > expected) faults.push(`Line ${expected} after BEGIN is missing, before ${start}.`);
    expected = Math.max(expected, (number ?? expected) + 1);
  }
  return faults;
}

/** Verifies and removes the checksums in the text between BEGIN and END. The error names each bad line. */
export function withoutLineChecks(body: string): string {
  const lines = typedLinesOf(body);
  const faults = lines.some(({ check }) => check !== undefined) ? faultsIn(lines) : [];
  if (faults.length === 0) return lines.map(({ text }) => text).join('\n');
  throw new AldisError(
    'malformed',
    `${faults.join(' ')} Compare the backup with its page, and mind 0 and O, and 1, l and I.`,
  );
}
