// What a multicast sender sends next: what is asked for, or on a one-way link everything in turn.
import type { Random } from '../random.ts';
import { MAX_SYMBOL_ID } from '../raptorq/parameters.ts';
import { ahead, type Want, WHOLE_BLOCK } from './datagram.ts';

/** Consecutive symbols of one block. */
export interface Run {
  block: number;
  firstSymbolId: number;
  count: number;
}

export interface Schedule {
  /** About `symbols` symbols' worth, or nothing while nothing is wanted. */
  take(symbols: number): Run[];
}

/** Gives each block's source symbols first, which cost nothing to make, and from then on fresh repair symbols. */
class SymbolIds {
  private readonly sourceSymbols: readonly number[];
  private readonly next: Int32Array;
  /** Where repair starts. It is random, so that a restarted sender's is fresh. */
  private readonly repairStart: number;

  constructor(sourceSymbols: readonly number[], random: Random) {
    this.sourceSymbols = sourceSymbols;
    this.next = new Int32Array(sourceSymbols.length);
    this.repairStart = Math.floor((0.01 + 0.9 * random()) * MAX_SYMBOL_ID);
  }

  skipSource(block: number): void {
    if (this.next[block] === 0) this.next[block] = this.repairStart;
  }

  take(block: number, count: number): Run[] {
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
/** Later passes go round in quarters, so that a receiver who lacks little soon gets it. */
const ROUNDS_PER_LATER_PASS = 4;
const LOSS_SURVIVED = 0.2;

/** Enough that a pass survives that loss even if it is four standard deviations worse, which small blocks feel most. */
function symbolsPerPass(sourceSymbols: number): number {
  const withMargin = sourceSymbols + 1.8 * Math.sqrt(sourceSymbols) + 8;
  return Math.max(withMargin / (1 - LOSS_SURVIVED), (4 * sourceSymbols) / 3);
}

/** Sends every block over and over, for receivers that cannot ask. Each pass is enough by itself. */
export class Carousel implements Schedule {
  /** How many whole passes have been taken. */
  passes = 0;
  private readonly runs: Iterator<{ runs: Run[]; endsPass: boolean }, never>;

  /** `blocks` are the numbers to send; the first `describing` of them say what the parcel is, and go more often. */
  constructor(
    sourceSymbols: readonly number[],
    blocks: readonly number[],
    describing: number,
    random: Random = Math.random,
  ) {
    const ids = new SymbolIds(sourceSymbols, random);
    const slice = (block: number): Run[] =>
      ids.take(block, Math.ceil(symbolsPerPass(sourceSymbols[block]) / SLICES_PER_PASS));
    // Equal batches, since a short last one would be spread over too little time.
    const batches = Math.max(Math.ceil(blocks.length / CAROUSEL_BATCH), 1);
    const startOf = (batch: number): number => Math.round((batch * blocks.length) / batches);
    this.runs = (function* (): Generator<{ runs: Run[]; endsPass: boolean }, never> {
      for (let round = 0, turn = 0; ; round++) {
        const slices = round === 0 ? SLICES_PER_PASS : SLICES_PER_PASS / ROUNDS_PER_LATER_PASS;
        for (let batch = 0; batch < batches; batch++) {
          for (let i = 0; i < slices; i++) {
            const extra = describing > 0 ? [blocks[turn++ % describing]] : [];
            yield {
              runs: [...extra, ...blocks.slice(startOf(batch), startOf(batch + 1))].flatMap(slice),
              endsPass: round % ROUNDS_PER_LATER_PASS === 0 && batch === batches - 1 && i === slices - 1,
            };
          }
        }
      }
    })();
  }

  take(): Run[] {
    const { runs, endsPass } = this.runs.next().value;
    if (endsPass) this.passes++;
    return runs;
  }
}

/** A request for less than this share of a block is a repair, which goes ahead of whole blocks. */
const REPAIR_SHARE = 0.35;
/** Above this, loss is more likely one receiver's trouble than the link's, and is not sent for in advance. */
const MAX_EXPECTED_LOSS = 0.25;

/** Enough extra that most receivers need not ask again. */
function withMargin(wanted: number, expectedLoss: number, deviations = 1.5): number {
  const loss = Math.min(expectedLoss, MAX_EXPECTED_LOSS);
  return Math.ceil((wanted + deviations * Math.sqrt(wanted * loss)) / (1 - loss));
}

/** One block by itself, with enough repair to arrive unasked. `expectedLoss` is null on a one-way link. */
export function unaskedRuns(block: number, sourceSymbols: number, expectedLoss: number | null): Run[] {
  const count =
    expectedLoss === null ? symbolsPerPass(sourceSymbols) : withMargin(sourceSymbols, expectedLoss, 4);
  return new SymbolIds([sourceSymbols], Math.random)
    .take(0, Math.ceil(count))
    .map((run) => ({ ...run, block }));
}

/** Sends only what receivers ask for. Requests for one block merge, since any fresh symbol serves them all. */
export class Demand implements Schedule {
  /** The share of datagrams that receivers typically lose. */
  expectedLoss = 0;
  private readonly sourceSymbols: readonly number[];
  /** For each block, the first with the same content. */
  private readonly canonical: readonly number[];
  private readonly ids: SymbolIds;
  /** Symbols wanted, by block, in the order asked. */
  private readonly repairs = new Map<number, number>();
  private readonly wholes = new Map<number, number>();
  /** Null while a block's symbols are on their way to the wire, and then the sequence number of the last. */
  private readonly sentAt = new Map<number, number | null>();

  constructor(sourceSymbols: readonly number[], canonical: readonly number[], random: Random = Math.random) {
    this.sourceSymbols = sourceSymbols;
    this.canonical = canonical;
    this.ids = new SymbolIds(sourceSymbols, random);
  }

  /** `sequence` is how far the receiver had got. What was sent after that may yet reach it, so is not resent. */
  ask(wants: readonly Want[], sequence: number): void {
    let budget = this.canonical.length;
    for (const want of wants) {
      for (
        let number = want.block;
        number < Math.min(want.block + want.count, this.canonical.length) && budget-- > 0;
        number++
      ) {
        const block = this.canonical[number];
        const sentAt = this.sentAt.get(block);
        if (sentAt === null || (sentAt !== undefined && ahead(sentAt, sequence) > 0)) continue;
        const whole = this.sourceSymbols[block];
        const asked = want.symbols === WHOLE_BLOCK ? whole : Math.min(want.symbols, whole);
        const symbols = Math.max(asked, this.wholes.get(block) ?? 0, this.repairs.get(block) ?? 0);
        // A block that someone has nearly finished keeps its place among the repairs, whoever else wants it.
        if (asked < REPAIR_SHARE * whole || this.repairs.has(block)) {
          this.wholes.delete(block);
          this.repairs.set(block, symbols);
        } else this.wholes.set(block, symbols);
      }
    }
  }

  /** Half goes to whole blocks if any are wanted, so that a receiver who is for ever repairing stalls no one. */
  take(symbols: number): Run[] {
    const runs: Run[] = [];
    let taken = 0;
    const serve = (queue: Map<number, number>, upTo: number): void => {
      for (const [block, wanted] of queue) {
        if (taken >= upTo) return;
        queue.delete(block);
        this.sentAt.set(block, null);
        if (wanted < this.sourceSymbols[block]) this.ids.skipSource(block);
        const count = withMargin(wanted, this.expectedLoss);
        runs.push(...this.ids.take(block, count));
        taken += count;
      }
    };
    serve(this.repairs, this.wholes.size > 0 ? symbols / 2 : symbols);
    serve(this.wholes, taken + symbols / 2);
    return runs;
  }

  noteSent(runs: readonly Run[], sequence: number): void {
    for (const { block } of runs) this.sentAt.set(block, sequence);
  }

  /** When every receiver has gone. */
  clear(): void {
    this.repairs.clear();
    this.wholes.clear();
  }
}
