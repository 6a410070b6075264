// Finds the packet and the grid position in a QR code of any carrier.
import { kindOfMessage } from './face/message.ts';
import { parsePaperCode } from './paper/label.ts';
import { isCopyGrid } from './paper/sheet.ts';
import { gridKey, parseScreenCode } from './screen/label.ts';

interface GridPlace {
  /** The same for every code of one page, or of one arrangement on a screen. */
  grid: string;
  /** The cell's index, from 0, row by row. */
  cell: number;
  cells: number;
  columns: number;
}

/** The packet inside a QR code of any carrier. Other codes come back as they are, for the inbox to refuse. */
export function packetInCode(code: Uint8Array): Uint8Array {
  return (parseScreenCode(code) ?? parsePaperCode(code))?.packet ?? code;
}

export function placeOfCode(code: Uint8Array): GridPlace | null {
  const screen = parseScreenCode(code)?.label;
  if (screen) {
    const { columns, rows, column, row } = screen;
    return { grid: gridKey(screen), cell: row * columns + column, cells: columns * rows, columns };
  }
  if (kindOfMessage(code)) return { grid: 'reply', cell: 0, cells: 1, columns: 1 };
  const paper = parsePaperCode(code)?.label;
  if (!paper) return null;
  const { printout, page, cell, columns } = paper;
  // A page with two copies has a gap across its middle, so each half counts as a grid of its own.
  const cells = isCopyGrid({ columns, rows: paper.cells / columns }) ? paper.cells / 2 : paper.cells;
  return {
    grid: `page ${printout} ${page} ${Math.ceil(cell / cells)}`,
    cell: (cell - 1) % cells,
    cells,
    columns,
  };
}
