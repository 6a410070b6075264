// The text in a printout's headers and instructions.
import { formatFingerprint } from '../identity/fingerprint.ts';
import { formatBytes, plural } from '../text.ts';
import type { PaperPlan } from './plan.ts';
import { CHECKSUM_COMMAND, type RecipeInput } from './recipe.ts';
import { shareSplitOf } from './shares.ts';
import { isCopyGrid } from './sheet.ts';

const RECIPIENTS_IN_HEADER = 2;
const SHORT_FINGERPRINT_DIGITS = 16;

export interface Recipient {
  fingerprint: string;
  /** The sender's contact name for this key, if it has one. */
  name: string | null;
}

export interface Printout extends RecipeInput {
  plan: PaperPlan<unknown>;
  scanDpi: number;
  recipients: Recipient[];
}

export function isoDate(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export function nameOfRecipient({ name, fingerprint }: Recipient, digits?: number): string {
  return `${name ?? 'the key'} (${formatFingerprint(fingerprint.slice(0, digits))})`;
}

function describeEncryption({ encryptionKind, manifest, recipients }: Printout): string {
  const split = shareSplitOf(manifest);
  if (split) return `, encrypted so that any ${split.needed} of ${split.total} shares open it`;
  if (encryptionKind !== 'key') return encryptionKind === 'none' ? '' : ', encrypted with a passphrase';
  const named = recipients
    .slice(0, RECIPIENTS_IN_HEADER)
    .map((each) => nameOfRecipient(each, SHORT_FINGERPRINT_DIGITS));
  const others = recipients.length - named.length;
  return `, encrypted to ${named.join(', ') || 'a key'}${others > 0 ? ` and ${plural(others, 'other')}` : ''}`;
}

export function describePrintout(printout: Printout): string {
  const { time, entryCount, joinedSize } = printout.manifest;
  return `Aldis archive of ${isoDate(time)}: ${plural(entryCount, 'item')}, ${formatBytes(joinedSize)}${describeEncryption(printout)}.`;
}

function pagesForAldis({ plan: { pages, spare } }: Printout): string {
  if (pages === 1) return 'this page';
  return spare > 0 ? `any ${pages - spare} of the ${pages} pages` : `all ${pages} pages`;
}

function pagesForRecipe({ plan: { sources } }: Printout): string {
  return sources.pages === 1 ? 'page 1' : `pages 1 to ${sources.pages}`;
}

function fromKeepers({ manifest }: Printout): string {
  const split = shareSplitOf(manifest);
  return split ? `, and a page from ${plural(split.needed - 1, 'other keeper')},` : '';
}

export function aldisInstructions(printout: Printout): string {
  return `${isCopyGrid(printout.plan.grid) ? 'Each row of codes is a whole copy. ' : ''}To restore, scan ${pagesForAldis(printout)}${fromKeepers(printout)} in grey at ${printout.scanDpi} dpi or more into a folder named scans, and run: aldis receive scans --out restored`;
}

/** The instructions that are printed above the restore recipe. */
export function recipeInstructions(printout: Printout, checksum: string): string[] {
  const secret = {
    none: '',
    passphrase: ' It asks for the passphrase.',
    key: ' It needs age-key.txt: see that key’s backup.',
    shares: ' It prints a passphrase, and then asks for it.',
  }[printout.encryptionKind];
  return [
    `Without Aldis, scan ${pagesForRecipe(printout)}${fromKeepers(printout)} as PNG or JPEG images. Convert a PDF with: pdftoppm -r 300 -png FILE.pdf scans/p`,
    `Type this into recipe.sh, run it with sh, and compare the signer.${secret}`,
    `To check your typing: ${CHECKSUM_COMMAND} starts ${checksum}`,
  ];
}

export const FORMAT_NOTE =
  'Each square is a QR code that holds a label and RaptorQ (RFC 6330) symbols of a signed tar.zst archive, in Aldis format 1.';
