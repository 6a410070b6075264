// Imported by each Node entry point for its effect.
import { createHash } from 'node:crypto';
import { provideSha256 } from '../../core/sha256.ts';

provideSha256(() => createHash('sha256'));
