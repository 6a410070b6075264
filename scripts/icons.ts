import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';

const SOURCE = join(import.meta.dirname, '..', 'assets', 'icon.svg');
const SIZES = [16, 24, 32, 48, 64, 128, 256];

export function iconPng(size: number): Promise<Buffer> {
  return sharp(SOURCE, { density: 600 }).resize(size).png().toBuffer();
}

/** Writes the icons in their final formats, because electron-builder would download a program to convert them. */
export async function writeIcons(folder: string): Promise<void> {
  mkdirSync(join(folder, 'icons'), { recursive: true });
  const pngs = await Promise.all(SIZES.map(iconPng));
  for (const [i, size] of SIZES.entries())
    writeFileSync(join(folder, 'icons', `${size}x${size}.png`), pngs[i]);

  // An .ico is a directory of sixteen-byte entries, followed by the PNGs.
  const directory = Buffer.alloc(6 + 16 * SIZES.length);
  directory.writeUInt16LE(1, 2);
  directory.writeUInt16LE(SIZES.length, 4);
  let offset = directory.length;
  for (const [i, size] of SIZES.entries()) {
    directory.set([size % 256, size % 256, 0, 0, 1, 0, 32, 0], 6 + 16 * i);
    directory.writeUInt32LE(pngs[i].length, 14 + 16 * i);
    directory.writeUInt32LE(offset, 18 + 16 * i);
    offset += pngs[i].length;
  }
  writeFileSync(join(folder, 'icon.ico'), Buffer.concat([directory, ...pngs]));
}
