import { randomBytes } from 'node:crypto';
import { equalBytes, getUint } from '../core/bytes.ts';
import { BlockDecoder } from '../core/raptorq/decoder.ts';
import { BlockEncoder } from '../core/raptorq/encoder.ts';
import { parametersFor } from '../core/raptorq/parameters.ts';
import { medianMilliseconds, type Report } from './measure.ts';
import { PeerDecoder, PeerEncoder } from './npm-raptorq.ts';
import { seededRandom } from './seeded-random.ts';

const K = 1000;
const T = 1280;
const REPAIR = 150;

export function benchRaptorq(report: Report): void {
  const data = randomBytes(K * T);
  const encodeOurs = (): Uint8Array[] => {
    const symbols = new BlockEncoder(data, T).symbols(0, K + REPAIR);
    return Array.from({ length: K + REPAIR }, (_, id) => symbols.subarray(id * T, (id + 1) * T));
  };
  const encodePeer = (): Uint8Array[] => {
    const encoder = PeerEncoder.with_defaults(data, T);
    const packets = encoder.encode(REPAIR);
    encoder.free();
    return packets;
  };

  const random = seededRandom(1);
  const received = encodePeer().filter(() => random() >= 0.1);
  const padding = parametersFor(K).Kp - K;
  const decodeOurs = (): Uint8Array | undefined => {
    const decoder = new BlockDecoder(data.length, T);
    for (const packet of received) {
      const id = getUint(packet, 1, 3);
      decoder.add(id < K ? id : id - padding, packet.subarray(4));
      const block = decoder.decode();
      if (block) return block;
    }
  };
  const decodePeer = (): Uint8Array | undefined => {
    const decoder = PeerDecoder.with_defaults(BigInt(data.length), T);
    let block: Uint8Array | undefined;
    for (let i = 0; i < received.length && !block; i++) block = decoder.decode(received[i]);
    decoder.free();
    return block;
  };
  for (const block of [decodeOurs(), decodePeer()]) {
    if (!block || !equalBytes(block, data)) throw new Error('A decoder gave wrong bytes.');
  }

  const rate = (bytes: number, milliseconds: number): string =>
    `${(bytes / milliseconds / 1000).toFixed(0)} MB/s`;
  for (const [name, ours, peer] of [
    ['encode', encodeOurs, encodePeer],
    ['decode', decodeOurs, decodePeer],
  ] as const) {
    const [ourTime, peerTime] = medianMilliseconds(60, ours, peer);
    report({
      name: `RaptorQ ${name}, K 1,000, T 1,280`,
      result: `${rate(data.length, ourTime)}; npm raptorq ${rate(data.length, peerTime)}; ${(peerTime / ourTime).toFixed(1)}×`,
      target: '3×',
      met: peerTime / ourTime >= 3,
    });
  }

  const block = randomBytes(2 ** 20);
  const repair = new BlockEncoder(block, 64).symbols(100_000, 2 ** 14 + 2);
  const [time] = medianMilliseconds(20, () => {
    const decoder = new BlockDecoder(block.length, 64);
    decoder.add(100_000, repair);
    decoder.decode();
  });
  report({ name: 'RaptorQ decode, 1 MiB from repair symbols, T 64', result: rate(block.length, time) });
}
