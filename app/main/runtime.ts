// Imported by each Node entry point for its effect.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { provideCrc32 } from '../../core/crc32.ts';
import { provideSha256 } from '../../core/sha256.ts';

provideSha256(() => createHash('sha256'));
provideCrc32(crc32);

// Electron's fs takes every file named *.asar for a folder. The switch is per thread.
Object.assign(process, { noAsar: true });
