// Imported by each Node entry point for its effect.

import './debug.ts';
import { createCipheriv, createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { provideCrc32 } from '../../../core/crc32.ts';
import { provideCopy } from '../../../core/parcel/packet-stream.ts';
import { provideSha256 } from '../../../core/sha256.ts';
import { provideAesCtr } from '../../../core/station/outbox/encrypted-file.ts';

provideSha256(() => createHash('sha256'));
provideCrc32(crc32);
provideCopy((target, at, bytes) => Buffer.prototype.fill.call(target, bytes, at, at + bytes.length));
provideAesCtr((key, counter, bytes) => createCipheriv('aes-256-ctr', key, counter).update(bytes));

// Freeing one large allocation raises glibc's mmap threshold. Otherwise glibc would unmap each block's memory when it is
// freed, and fault it in again for the next block. This allocation is never touched, so it costs nothing.
void new ArrayBuffer(2 ** 24);

// Electron's fs takes every file named *.asar for a folder. The switch is per thread.
Object.assign(process, { noAsar: true });
