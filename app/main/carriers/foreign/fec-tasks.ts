import { concat, sum } from '../../../../core/bytes.ts';
import { crc32 } from '../../../../core/crc32.ts';
import { AldisError } from '../../../../core/errors.ts';
import type { FecLayout } from '../../../../core/interop/fec/layout.ts';
import {
  describeShortfalls,
  encodeObject,
  type FecOptions,
  FecReader,
  planObject,
} from '../../../../core/interop/fec/object.ts';
import type { Oti } from '../../../../core/raptorq/object.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { type Output, produceFile } from '../../system/output.ts';
import { type PathOrBytes, withByteSource } from './foreign-files.ts';

export const CHECK_FUNCTIONS = {
  crc32,
  sum: (bytes: Uint8Array): number => bytes.reduce((total, byte) => total + byte, 0),
};
const WRITE_BYTES = 2 ** 20;

export interface FecRequest extends Omit<FecOptions, 'layout' | 'signal'> {
  content: PathOrBytes;
  output: Output;
  /** The check function is given by name, since a function cannot be sent to a worker. */
  layout: Omit<FecLayout, 'check' | 'remap'> & { checkBits: number; checkName: keyof typeof CHECK_FUNCTIONS };
  /** Writes the data that has arrived even if some is missing. */
  partial?: boolean;
}

function optionsOf(request: FecRequest, { signal }: TaskContext): FecOptions {
  const { checkBits, checkName, ...layout } = request.layout;
  const check = checkBits > 0 ? { bits: checkBits, of: CHECK_FUNCTIONS[checkName] } : undefined;
  return { ...request, signal, layout: { ...layout, check } };
}

export function encodeFec(request: FecRequest, context: TaskContext): Promise<Oti> {
  const options = optionsOf(request, context);
  return withByteSource(request.content, async (source) => {
    const oti = planObject(source.length, options);
    await produceFile(request.output, (sink) => {
      const waiting: Uint8Array[] = [];
      let done = 0;
      for (const packet of encodeObject(source, options)) {
        done += oti.symbolSize;
        if (waiting.push(packet) * packet.length < WRITE_BYTES) continue;
        sink.write(concat(waiting.splice(0)));
        context.progress({ label: 'Encoding', done: Math.min(done, source.length), total: source.length });
      }
      sink.write(concat(waiting));
    });
    return oti;
  });
}

export interface FecResult {
  oti: Oti;
  /** For each block, how many more packets it needs. */
  needed: number[];
  gaps: { offset: number; length: number }[];
  uncheckedBlocks: number;
  droppedPackets: number;
}

/** Writes nothing if packets are missing, unless `partial` is set. */
export function decodeFec(request: FecRequest, context: TaskContext): Promise<FecResult> {
  return withByteSource(request.content, async (source) => {
    const reader = new FecReader(source, optionsOf(request, context));
    const { oti, droppedPackets } = reader;
    const result: FecResult = {
      oti,
      droppedPackets,
      needed: reader.shortfalls(),
      gaps: [],
      uncheckedBlocks: 0,
    };
    if (sum(result.needed) > 0 && !request.partial) return result;
    await produceFile(request.output, (sink) => {
      sink.requireSpace(oti.transferLength);
      let block = 0;
      for (const { bytes, symbolsNeeded, gaps, isUnchecked } of reader.decode()) {
        result.needed[block++] = symbolsNeeded;
        if (symbolsNeeded > 0 && !request.partial)
          throw new AldisError('incomplete', `Too few packets: ${describeShortfalls(result.needed)}.`);
        for (const gap of gaps) result.gaps.push(gap);
        result.uncheckedBlocks += Number(isUnchecked);
        sink.write(bytes);
        context.progress({ label: 'Decoding', done: block, total: oti.sourceBlocks });
      }
    });
    return result;
  });
}
