// What a multicast sender sends next: what is asked for, or on a one-way link everything in turn.
import type { Random } from '../random.ts';
import { MAX_SYMBOL_ID } from '../raptorq/parameters.ts';
import { sequenceDistance, type Want, WHOLE_BLOCK } from './datagram.ts';

/** Consecutive symbols of one block. */
export interface SymbolRun {
  block: number;
  firstSymbolId: number;
  count: number;
}

/** Gives each block's source symbols first, which cost nothing to make, and from then on fresh repair symbols. */
class SymbolIds {
  private readonly next: Int32Array;
  /** Where repair starts. The id is random, so that a restarted sender does not repeat its earlier symbols. */
  private readonly repairStart: number;

  constructor(
    private readonly sourceSymbols: readonly number[],
    random: Random,
  ) {
    this.next = new Int32Array(sourceSymbols.length);
    this.repairStart = Math.floor((0.01 + 0.9 * random()) * MAX_SYMBOL_ID);
  }

  skipSource(block: number): void {
    if (this.next[block] === 0) this.next[block] = this.repairStart;
  }

  take(block: number, count: number): SymbolRun[] {
    const first = this.next[block] + count > MAX_SYMBOL_ID ? this.repairStart : this.next[block];
    const sourceLeft = this.sourceSymbols[block] - first;
    if (sourceLeft > 0 && count >= sourceLeft) {
      this.next[block] = this.repairStart;
      return [
        { block, firstSymbolId: first, count: sourceLeft },
        ...(count > sourceLeft ? this.take(block, count - sourceLeft) : []),
      ];
    }
    this.next[block] = first + count;
    return [{ block, firstSymbolId: first, count }];
  }
}

/** Blocks go this many at a time, interleaved, so that a burst of loss costs each a little. */
const CAROUSEL_BATCH = 16;
const SLICES_PER_PASS = 16;
/** Later passes go round in quarters, so that a receiver that lacks only a little need not wait a whole pass. */
const ROUNDS_PER_LATER_PASS = 4;
const LOSS_SURVIVED = 0.2;

/** Enough symbols to survive `LOSS_SURVIVED` plus four standard deviations, a margin that matters most for small blocks. */
function symbolsPerPass(sourceSymbols: number): number {
  const withMargin = sourceSymbols + 1.8 * Math.sqrt(sourceSymbols) + 8;
  return Math.max(withMargin / (1 - LOSS_SURVIVED), (4 * sourceSymbols) / 3);
}

/** Sends every block over and over, for receivers that cannot ask. Each pass is enough by itself. */
export class Carousel {
  /** How many whole passes have been taken. */
  passes = 0;
  private readonly runs: Iterator<{ runs: SymbolRun[]; endsPass: boolean }, never>;

  /** `blocks` are the numbers to send; the first `metadataBlocks` of them are tables and index, and go more often. */
  constructor(
    sourceSymbols: readonly number[],
    blocks: readonly number[],
    metadataBlocks: number,
    random: Random = Math.random,
  ) {
    const ids = new SymbolIds(sourceSymbols, random);
    const slice = (block: number): SymbolRun[] =>
      ids.take(block, Math.ceil(symbolsPerPass(sourceSymbols[block]) / SLICES_PER_PASS));
    // Equal batches, since a short last one would be spread over too little time.
    const batches = Math.max(Math.ceil(blocks.length / CAROUSEL_BATCH), 1);
    const startOf = (batch: number): number => Math.round((batch * blocks.length) / batches);
    this.runs = (function* (): Generator<{ runs: SymbolRun[]; endsPass: boolean }, never> {
      for (let round = 0, turn = 0; ; round++) {
        const slices = round === 0 ? SLICES_PER_PASS : SLICES_PER_PASS / ROUNDS_PER_LATER_PASS;
        for (let batch = 0; batch < batches; batch++) {
          for (let i = 0; i < slices; i++) {
            const extra = metadataBlocks > 0 ? [blocks[turn++ % metadataBlocks]] : [];
            yield {
              runs: [...extra, ...blocks.slice(startOf(batch), startOf(batch + 1))].flatMap(slice),
              endsPass: round % ROUNDS_PER_LATER_PASS === 0 && batch === batches - 1 && i === slices - 1,
            };
          }
        }
      }
    })();
  }

  take(): SymbolRun[] {
    const { runs, endsPass } = this.runs.next().value;
    if (endsPass) this.passes++;
    return runs;
  }
}

/** A request for less than this fraction of a block is a repair, which goes ahead of whole blocks. */
const REPAIR_FRACTION = 0.35;
/** Above this, loss is more likely one receiver's than the link's, and gets no repair in advance. */
const MAX_EXPECTED_LOSS = 0.25;

/** Enough extra that most receivers need not ask again. */
function withMargin(wanted: number, expectedLoss: number): number {
  const loss = Math.min(expectedLoss, MAX_EXPECTED_LOSS);
  return Math.ceil((wanted + 1.5 * Math.sqrt(wanted * loss)) / (1 - loss));
}

/** Sends only what receivers ask for. Requests for one block merge, since any fresh symbol serves them all. */
export class RequestQueue {
  private readonly ids: SymbolIds;
  /** Symbols wanted, by block, in the order asked. */
  private readonly repairs = new Map<number, number>();
  private readonly wholes = new Map<number, number>();
  /** Null while a block's symbols are on their way to the wire, and then the sequence number of the last. */
  private readonly sentAt = new Map<number, number | null>();

  constructor(
    private readonly sourceSymbols: readonly number[],
    /** For each block, the first with the same content. */
    private readonly canonical: readonly number[],
    random: Random = Math.random,
  ) {
    this.ids = new SymbolIds(sourceSymbols, random);
  }

  /** `sequence` is how far the receiver had got. What was sent after that may yet reach it, so is not resent. */
  addWants(wants: readonly Want[], sequence: number): void {
    let budget = this.canonical.length;
    for (const want of wants) {
      for (
        let number = want.block;
        number < Math.min(want.block + want.count, this.canonical.length) && budget-- > 0;
        number++
      ) {
        const block = this.canonical[number];
        const sentAt = this.sentAt.get(block);
        if (sentAt === null || (sentAt !== undefined && sequenceDistance(sentAt, sequence) > 0)) continue;
        const whole = this.sourceSymbols[block];
        const asked = want.symbols === WHOLE_BLOCK ? whole : Math.min(want.symbols, whole);
        const symbols = Math.max(asked, this.wholes.get(block) ?? 0, this.repairs.get(block) ?? 0);
        // A block that someone has nearly finished keeps its place among the repairs, whoever else wants it.
        if (asked < REPAIR_FRACTION * whole || this.repairs.has(block)) {
          this.wholes.delete(block);
          this.repairs.set(block, symbols);
        } else this.wholes.set(block, symbols);
      }
    }
  }

  /**
   * Takes about `symbols` symbols, plus a margin for `expectedLoss`, the fraction that receivers typically lose. Half
   * goes to whole blocks if any are wanted, so that a receiver that is always repairing stalls no other.
   */
  take(symbols: number, expectedLoss: number): SymbolRun[] {
    const runs: SymbolRun[] = [];
    let taken = 0;
    const serve = (queue: Map<number, number>, upTo: number): void => {
      for (const [block, wanted] of queue) {
        if (taken >= upTo) return;
        queue.delete(block);
        this.sentAt.set(block, null);
        if (wanted < this.sourceSymbols[block]) this.ids.skipSource(block);
        const count = withMargin(wanted, expectedLoss);
        runs.push(...this.ids.take(block, count));
        taken += count;
      }
    };
    serve(this.repairs, this.wholes.size > 0 ? symbols / 2 : symbols);
    serve(this.wholes, taken + symbols / 2);
    return runs;
  }

  markSent(runs: readonly SymbolRun[], sequence: number): void {
    for (const { block } of runs) this.sentAt.set(block, sequence);
  }

  /** Drops all requests. Call this when every receiver has gone. */
  clear(): void {
    this.repairs.clear();
    this.wholes.clear();
  }
}
