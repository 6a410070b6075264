import { sum } from '../bytes.ts';
import type { SendableBlock } from '../parcel/block.ts';
import { BlockSender } from '../parcel/block-sender.ts';
import { SHARED_SYMBOL_SIZE } from '../parcel/packet.ts';
import { drawBytes, drawText, type Modules } from '../qr/draw.ts';
import { denseCode, type Serial, textCode } from './label.ts';
import type { PaperPlan } from './plan.ts';

/** Prime to both grids' cell counts. It sets a block's codes far apart on a page, out of one stain's reach. */
const CELL_STRIDE = 13;

interface Slot {
  sender: BlockSender;
  /** Which of the block's codes this is. */
  number: number;
  serial: Serial;
}

/** Deals each block's codes round the pages like cards, so that a lost page costs every block alike. */
export class PageDealer {
  private readonly plan: PaperPlan<SendableBlock>;
  private readonly printout: string;
  private readonly slots: Slot[][];

  constructor(plan: PaperPlan<SendableBlock>) {
    const { allotments, pages, symbolsPerCode } = plan;
    const partOf = ({ role }: SendableBlock): Serial['part'] =>
      role === 'manifest' ? 'M' : role === 'data' ? 'D' : 'R';
    const total = sum(allotments.map(({ block, sourceCodes }) => (partOf(block) === 'R' ? 0 : sourceCodes)));
    const codeBytes = symbolsPerCode * SHARED_SYMBOL_SIZE;
    this.plan = plan;
    this.printout = allotments[0].block.hash.slice(0, 4);
    this.slots = Array.from({ length: pages }, () => []);
    let dealt = 0;
    let serials = 0;
    for (const { block, sourceCodes, codes } of allotments) {
      const sender = new BlockSender(block, SHARED_SYMBOL_SIZE);
      const firstSerial = serials + 1;
      if (partOf(block) !== 'R') serials += sourceCodes;
      for (let i = 0; i < codes; i++) {
        // The manifest is repeated as it is, so that any page gives stock tools a copy.
        const number = block.role === 'manifest' && sourceCodes === 1 ? 0 : i;
        const serial: Serial =
          partOf(block) !== 'R' && number < sourceCodes
            ? {
                part: partOf(block),
                number: firstSerial + number,
                total,
                length: Math.min(codeBytes, block.length - number * codeBytes),
              }
            : { part: 'R', number: 0, total, length: 0 };
        this.slots[dealt++ % pages].push({ sender, number, serial });
      }
    }
  }

  /** The codes of a page, from 1, along its rows. */
  codesOn(page: number): Modules[] {
    const { grid, pages, symbolsPerCode, isText } = this.plan;
    const cells = grid.columns * grid.rows;
    const codes = new Array<Modules>(cells);
    this.slots[page - 1].forEach(({ sender, number, serial }, i) => {
      // The start moves from page to page, so that a stain through a stack does not take the same block.
      const cell = (i * CELL_STRIDE + (page - 1) * 7) % cells;
      const label = { printout: this.printout, page, pages, cell: cell + 1, cells, columns: grid.columns };
      const packet = sender.packet(number * symbolsPerCode, symbolsPerCode);
      codes[cell] = isText
        ? drawText(textCode(label, serial, packet), grid.level, grid.version)
        : drawBytes(denseCode(label, packet), grid.version, grid.level);
    });
    return codes;
  }
}
