import { statSync } from 'node:fs';
import { AldisError } from '../../../../core/errors.ts';
import { decodeRecords, RecordScanner } from '../../../../core/parcel/packet-stream.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import { fileChunks } from '../../system/disk/files.ts';
import type { InputReader, Started } from '../input.ts';
export const PACKET_FILES: InputReader = {
  description: 'an .aldis file',
  // It may be damaged at its start.
  byName: (extension) => (extension === '.aldis' ? 'packets' : undefined),
  bySignature: (start) => (start.startsWith('414c4450') ? 'packets' : undefined),
  byContent: (start) => (decodeRecords(start).length > 0 ? 'packets' : undefined),
  async *read({ path, kind, chunks }, { onNote, onProgress }) {
    const scanner = new RecordScanner();
    const total = chunks ? 0 : statSync(path).size;
    const scan = (chunk: Uint8Array, isLast: boolean): Started => ({
      found: Promise.resolve({ path, kind, index: 0, reading: null, packets: scanner.scan(chunk, isLast) }),
    });
    let done = 0;
    for await (const chunk of chunks ?? fileChunks(path)) {
      done += chunk.length;
      onProgress?.({ label: 'Reading', done, total });
      yield scan(chunk, false);
    }
    yield scan(new Uint8Array(0), true);
    if (scanner.skippedBytes === done)
      throw new AldisError('malformed', `none of its ${formatBytes(done)} is an Aldis packet`);
    if (scanner.skippedBytes > 0)
      onNote(`${quote(path)} is damaged or cut short. Repair data fills in what it can.`);
  },
};
