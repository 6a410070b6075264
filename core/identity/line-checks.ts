// A backup that is typed from paper has a check after each line, so that a slip is found where it is.
import { toHex, utf8 } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { sha256 } from '../sha256.ts';

const CHECK_DIGITS = 4;

/** `number` counts the lines between BEGIN and END, from 1. */
function checkOf(line: string, number: number): string {
  return toHex(sha256(utf8(`${number} ${line}`))).slice(0, CHECK_DIGITS);
}

export function withLineChecks(armoured: string): string[] {
  return armoured
    .trim()
    .split('\n')
    .map((line, number) => (line.startsWith('-') ? line : `${line}  #${checkOf(line, number)}`));
}

/** `body` is what stands between BEGIN and END. Fails, naming them, if lines do not match the checks that they have. */
export function withoutLineChecks(body: string): string {
  const lines = body
    .split(/[\r\n]+/)
    .map((line) => line.replace(/[^!-~]/g, '').split('#'))
    .filter(([text]) => text !== '');
  const wrong = lines.flatMap(([text, check], i) =>
    check === undefined || check.toLowerCase() === checkOf(text, i + 1) ? [] : i + 1,
  );
  if (wrong.length === 0) return lines.map(([text]) => text).join('\n');
  const [text, check] = lines[wrong[0] - 1];
  const isEarly = check.toLowerCase() === checkOf(text, wrong[0] + 1);
  const fault = isEarly
    ? `Line ${wrong[0]} after BEGIN is missing or out of order`
    : `${wrong.length > 1 ? `Lines ${wrong.join(', ')} after BEGIN are` : `Line ${wrong[0]} after BEGIN is`} mistyped`;
  throw new AldisError(
    'malformed',
    `${fault}. Compare the backup with its page, and mind 0 and O, and 1, l and I.`,
  );
}
