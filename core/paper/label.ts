// The label before each printed code's packet, which gives its page and cell: docs/format.md, section 11.
import { base32nopad } from '@scure/base';
import { concat, fromHex, fromUtf8, getUint, roundUp, toHex, uint } from '../bytes.ts';
import { PACKET_OVERHEAD, SHARED_SYMBOL_SIZE, symbolsThatFit } from '../parcel/packet.ts';

const DENSE_TAG = 0xaf;
export const DENSE_LABEL_BYTES = 10;
const TEXT_CODE =
  /^ALDIS1 ([0-9A-F]{4}) (\d{1,4}) (\d{1,4}) (\d{1,3}) (\d{1,3}) (\d{1,2}) [MDRS] \d+ \d+ \d+ ([A-Z2-7]+)$/;
/** The longest that the fields before the base32 can be. */
export const TEXT_LABEL_CHARACTERS = 'ALDIS1 FFFF 1000 1000 42 42 6 D 42000 42000 704 '.length;

/** Used only for reports and by the restore recipe. A label is unsigned, so nothing that Aldis saves depends on it. */
export interface PageLabel {
  /** Four hex digits that tell one printout from another. */
  printout: string;
  /** Pages and cells count from 1. Cells count along the rows. */
  page: number;
  cell: number;
  pages: number;
  cells: number;
  columns: number;
}

/** Where a code's symbols belong when the restore recipe joins them. */
export interface RecipeSerial {
  /** M is the manifest, D the data blocks, S a keeper's share, and R anything that the recipe does not use. */
  part: 'M' | 'D' | 'R' | 'S';
  /** Counts from 1 through the manifest and then the data. 0 for part R, and the share's number for part S. */
  number: number;
  total: number;
  /** How many of the symbols' bytes are not padding. */
  length: number;
}

export function textCode(
  { printout, page, pages, cell, cells, columns }: PageLabel,
  serial: RecipeSerial,
  packet: Uint8Array,
): string {
  // Padding to a multiple of five bytes avoids `=`, which QR alphanumeric mode lacks and coreutils' base32 requires.
  const padded = concat([packet, new Uint8Array(roundUp(packet.length, 5) - packet.length)]);
  const { part, number, total, length } = serial;
  return [
    'ALDIS1',
    printout.toUpperCase(),
    page,
    pages,
    cell,
    cells,
    columns,
    part,
    number,
    total,
    length,
    base32nopad.encode(padded),
  ].join(' ');
}

export function denseCode(
  { printout, page, pages, cell, cells, columns }: PageLabel,
  packet: Uint8Array,
): Uint8Array {
  return concat([
    uint(DENSE_TAG, 1),
    fromHex(printout),
    uint(page, 2),
    uint(pages, 2),
    Uint8Array.of(cell, cells, columns),
    packet,
  ]);
}

export interface PaperCode {
  label: PageLabel;
  isDense: boolean;
  packet: Uint8Array;
}

function parseDense(code: Uint8Array): PaperCode {
  const [cell, cells, columns] = code.subarray(7);
  const label = {
    printout: toHex(code.subarray(1, 3)),
    page: getUint(code, 3, 2),
    pages: getUint(code, 5, 2),
    cell,
    cells,
    columns,
  };
  return { label, isDense: true, packet: code.subarray(DENSE_LABEL_BYTES) };
}

function parseText(code: Uint8Array): PaperCode | null {
  const match = code[0] === 0x41 && TEXT_CODE.exec(fromUtf8(code) ?? '');
  if (!match || match[7].length % 8 !== 0) return null;
  const [page, pages, cell, cells, columns] = match.slice(2, 7).map(Number);
  const padded = base32nopad.decode(match[7]);
  const packet = padded.subarray(0, PACKET_OVERHEAD + symbolsThatFit(padded.length) * SHARED_SYMBOL_SIZE);
  return {
    label: { printout: match[1].toLowerCase(), page, pages, cell, cells, columns },
    isDense: false,
    packet,
  };
}

export function parsePaperCode(code: Uint8Array): PaperCode | null {
  const parsed =
    code[0] === DENSE_TAG && code.length > DENSE_LABEL_BYTES ? parseDense(code) : parseText(code);
  if (!parsed) return null;
  const { page, pages, cell, cells, columns } = parsed.label;
  return page >= 1 && page <= pages && cell >= 1 && cell <= cells && columns >= 1 ? parsed : null;
}
