import type { SendableBlock } from '../parcel/block.ts';
import { BlockSender } from '../parcel/block-sender.ts';
import { PACKET_OVERHEAD, SHARED_SYMBOL_SIZE } from '../parcel/packet.ts';
import { drawBytes, drawText, type Modules } from '../qr/draw.ts';
import { denseCode, type RecipeSerial, textCode } from './label.ts';
import type { Cell, PaperPlan } from './plan.ts';
import { SHARE_OFFSETS } from './shares.ts';

/** Encodes the QR codes that a plan puts on each page. */
export class PageEncoder {
  /** The printout's id: the first four hex digits of the manifest's hash. */
  readonly printout: string;
  private readonly senders = new Map<SendableBlock, BlockSender>();

  constructor(
    private readonly plan: PaperPlan<SendableBlock>,
    manifest: SendableBlock,
  ) {
    this.printout = manifest.hash.slice(0, 4);
  }

  /** The codes of a page, row by row. Pages count from 1. */
  codesOn(page: number, share: Uint8Array = new Uint8Array(0)): Modules[] {
    const { grid, pages, slots, isText } = this.plan;
    return slots[page - 1].map((slot, i, { length: cells }) => {
      const label = { printout: this.printout, page, pages, cell: i + 1, cells, columns: grid.columns };
      const [serial, packet] = this.contentOf(slot, share);
      return isText
        ? drawText(textCode(label, serial, packet), grid.level, grid.version)
        : drawBytes(denseCode(label, packet), grid.version, grid.level);
    });
  }

  private contentOf(slot: Cell<SendableBlock>, share: Uint8Array): [RecipeSerial, Uint8Array] {
    const { symbolsPerCode, sources } = this.plan;
    const codeBytes = symbolsPerCode * SHARED_SYMBOL_SIZE;
    const { total } = sources;
    if (slot === 'share') {
      // The share is repeated to fill a packet's size, since a code that is mostly padding is harder to read.
      const filled = Uint8Array.from(
        { length: PACKET_OVERHEAD + codeBytes },
        (_, i) => share[i % share.length],
      );
      return [{ part: 'S', number: share[SHARE_OFFSETS.number], total, length: share.length }, filled];
    }
    const { block, number, serial } = slot;
    const sender = this.senders.get(block) ?? new BlockSender(block, SHARED_SYMBOL_SIZE);
    this.senders.set(block, sender);
    const part = serial === 0 ? 'R' : block.role === 'manifest' ? 'M' : 'D';
    const length = serial === 0 ? 0 : Math.min(codeBytes, block.length - number * codeBytes);
    return [{ part, number: serial, total, length }, sender.packet(number * symbolsPerCode, symbolsPerCode)];
  }
}
