// A large parcel's packets: how fast they come, and how many more than its size a lossy receiver needs.
import { randomBytes } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { createIdentity } from '../core/identity/identity.ts';
import { blockIdOf, type SendableBlock } from '../core/parcel/block.ts';
import { entryFromBytes } from '../core/parcel/entry.ts';
import { Fountain, type FountainPace } from '../core/parcel/fountain.ts';
import { packParcel } from '../core/parcel/pack.ts';
import { decodePacket, type Packet, SHARED_SYMBOL_SIZE, symbolCount } from '../core/parcel/packet.ts';
import { encodeRecords } from '../core/parcel/packet-stream.ts';
import type { Report } from './measure.ts';
import { LIMIT_MB, measureCommand } from './memory.ts';
import { withScratch } from './scratch.ts';
import { seededRandom } from './seeded-random.ts';

const LOSS = 0.3;
const RECEIVERS = 100;
/** Speeds 5 and 8. */
const PACES = {
  5: { symbolsPerPacket: 23, packetsPerSecond: 28 * 30 },
  8: { symbolsPerPacket: 23, packetsPerSecond: 112 * 60 },
};

/** The mean reception overhead, over receivers that lose packets at random in runs of `run`. */
function overheadOf(
  order: string[],
  blocks: SendableBlock[],
  { symbolsPerPacket }: FountainPace,
  run: number,
): number {
  const random = seededRandom(1);
  const size = blocks.reduce((total, { length }) => total + symbolCount(length), 0);
  let received = 0;
  for (let receiver = 0; receiver < RECEIVERS; receiver++) {
    const missing = new Map(blocks.map((block) => [blockIdOf(block), symbolCount(block.length)]));
    for (let i = 0, isLost = false; missing.size > 0; i++) {
      if (i === order.length) throw new Error('The stream ended before the parcel was whole.');
      if (i % run === 0) isLost = random() < LOSS;
      if (isLost) continue;
      received += symbolsPerPacket;
      const left = (missing.get(order[i]) ?? 0) - symbolsPerPacket;
      if (left > 0) missing.set(order[i], left);
      else missing.delete(order[i]);
    }
  }
  return received / RECEIVERS / size - 1;
}

/** The packets are interleaved, so every block stays unfinished until the end, as with a camera. */
function benchReceiving(report: Report, blocks: SendableBlock[], bytes: number): Promise<void> {
  return withScratch(async (path) => {
    const fountain = new Fountain(blocks);
    for (let written = 0; written < 1.1 * bytes; ) {
      const packets = Array.from({ length: 1000 }, () => fountain.next(PACES[8]));
      const records = encodeRecords(packets.filter(() => Math.random() >= LOSS));
      appendFileSync(path('stream.aldis'), records);
      written += records.length;
    }
    const args = ['receive', path('stream.aldis'), '--out', path('out')];
    const { seconds, megabytes } = await measureCommand(path, args);
    const rate = bytes / 1e6 / seconds;
    report({
      name: `Pooling, decoding and saving those ${bytes / 1e6} MB`,
      result: `${rate.toFixed(1)} MB/s, in ${megabytes.toFixed(0)} MB of memory`,
      target: `9 MB/s, in under ${LIMIT_MB} MB`,
      met: rate >= 9 && megabytes < LIMIT_MB,
    });
  });
}

export async function benchFountain(report: Report): Promise<void> {
  for (const [megabytes, speed] of [
    [100, 5],
    [100, 8],
    [400, 8],
  ] as const) {
    const blocks = await packParcel([entryFromBytes('data', randomBytes(megabytes * 1e6))], {
      identity: createIdentity(),
    });
    const pace = PACES[speed];
    const bytes = 1.9 * megabytes * 1e6;
    const began = performance.now();
    const fountain = new Fountain(blocks);
    const length = Math.ceil(bytes / (pace.symbolsPerPacket * SHARED_SYMBOL_SIZE));
    const order = Array.from({ length }, () => (decodePacket(fountain.next(pace)) as Packet).blockId);
    const rate = bytes / 1000 / (performance.now() - began);
    const name = `Fountain, ${megabytes} MB at speed ${speed}`;
    report({
      name,
      result: `${rate.toFixed(1)} MB/s`,
      ...(megabytes === 100 && { target: '12 MB/s', met: rate >= 12 }),
    });
    for (const [what, run] of [
      ['codes', 1],
      ['frames', pace.packetsPerSecond / (speed === 5 ? 30 : 60)],
    ] as const) {
      const overhead = overheadOf(order, blocks, pace, run);
      report({
        name: `${name}, 30% of ${what} lost`,
        result: `${(100 * overhead).toFixed(1)}% more than its size`,
        ...(megabytes === 100 && { target: 'under 5%', met: overhead < 0.05 }),
      });
    }
    if (megabytes === 100 && speed === 8) await benchReceiving(report, blocks, megabytes * 1e6);
  }
}
