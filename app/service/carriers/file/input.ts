import { AldisError } from '../../../../core/errors.ts';
import type { Packet, PacketFault } from '../../../../core/parcel/packet.ts';
import { decodeRecords, RecordScanner } from '../../../../core/parcel/packet-stream.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import type { InputReader, PendingPart } from '../../reading/input.ts';
export const PACKET_FILES: InputReader = {
  description: 'an .aldis file',
  // The extension is enough, because the file's first bytes may be damaged.
  byName: (extension) => (extension === '.aldis' ? 'packets' : undefined),
  bySignature: (start) => (start.startsWith('414c4450') ? 'packets' : undefined),
  byContent: (start) => (decodeRecords(start).length > 0 ? 'packets' : undefined),
  readsMemory: true,
  async *read({ path, kind, content }, { onNote, onProgress, pool }) {
    const scanner = new RecordScanner();
    const scan = (chunk: Uint8Array, isLast: boolean): PendingPart => {
      const decoded: (Packet | PacketFault)[] = [];
      const packets = scanner.scan(chunk, isLast, (packet) => decoded.push(packet));
      return { found: Promise.resolve({ path, kind, index: 0, reading: null, packets, decoded }) };
    };
    let done = 0;
    // Buffers can be reused: the inbox copies what it keeps, and takes each chunk within `pool.size` chunks of its
    // reading.
    for await (const chunk of content.chunks(pool.size + 2)) {
      done += chunk.length;
      onProgress?.({ label: 'Reading', done, total: content.size });
      yield scan(chunk, false);
    }
    yield scan(new Uint8Array(0), true);
    if (scanner.skippedBytes === done)
      throw new AldisError('malformed', `none of its ${formatBytes(done)} is Aldis’s data`);
    if (scanner.skippedBytes > 0)
      onNote(`${quote(path)} is damaged or cut short. Repair data fills in what it can.`);
  },
};
