import { utf8 } from '../../../../core/bytes.ts';
import { formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import { withLineChecks } from '../../../../core/identity/line-checks.ts';
import { CONTENT_AREA, HEADER_HEIGHT, type Paper } from '../../../../core/paper/sheet.ts';
import { isoDate } from '../../../../core/paper/wording.ts';
import { drawSmallest } from '../../../../core/qr/draw.ts';
import { BACKUP_TITLE, type Output, produceFile } from '../../system/output.ts';
import { lineDots, PdfSheets } from './pdf-sheets.ts';

const COPIES_ACROSS = 3;
const MAX_CODE_DOTS = 1100;
const GAP_DOTS = 130;
const POINTS = 9.5;

/** Each item is a paragraph, and then the commands that are printed below it. */
const INSTRUCTIONS: [string, ...string[]][] = [
  [
    'The six squares are QR codes, all the same. Each holds the text below, without the checks after #. To restore, scan this page, or type the text into a file, checks and all, and run:',
    'aldis key import FILE',
  ],
  [
    'Without Aldis, the first of these reads a scan, or the second your typing. The third asks for the passphrase, and writes the key that opens what was encrypted to this identity.',
    'zbarimg -q --raw --nodbus "scan.png[3500x3500]" | sed /END.AGE/q >backup.age',
    "sed 's/ *#.*//' typed.txt >backup.age",
    'age -d backup.age | grep AGE-SECRET-KEY >age-key.txt',
  ],
  [
    'A line’s check, counting from the one after BEGIN, is the start of:',
    'printf "%s %s" NUMBER LINE | sha256sum',
  ],
];

interface BackupRequest {
  output: Output;
  paper: Paper;
  backup: string;
  name: string;
  fingerprint: string;
}

/** Prints an identity's backup as QR codes along the top and bottom of a page, and between them as text to type. */
export function printBackup({ output, paper, backup, name, fingerprint }: BackupRequest): Promise<void> {
  const code = drawSmallest(utf8(backup), 'M');
  const moduleDots = Math.floor(MAX_CODE_DOTS / code.size);
  const side = code.size * moduleDots;
  return produceFile(output, (sink) => {
    const sheets = new PdfSheets(sink, paper, BACKUP_TITLE + name);
    sheets.addPage('Private key', [
      `Backup of ${isoDate(Date.now())}, encrypted with a passphrase. Keep the two apart.`,
      `Fingerprint ${formatFingerprint(fingerprint)}`,
    ]);
    for (const top of [HEADER_HEIGHT, CONTENT_AREA.height - side])
      for (let i = 0; i < COPIES_ACROSS; i++)
        sheets.code(
          code,
          Math.round((i * (CONTENT_AREA.width - side)) / (COPIES_ACROSS - 1)),
          top,
          moduleDots,
        );
    let top = HEADER_HEIGHT + side + GAP_DOTS / 2;
    for (const [words, ...commands] of INSTRUCTIONS)
      top =
        sheets.lines(commands, sheets.paragraph(words, top, POINTS) + 20, { points: POINTS, isMono: true }) +
        40;
    sheets.lines(withLineChecks(backup), top + lineDots(POINTS) / 2, { points: 11, isMono: true });
    return sheets.end();
  });
}
