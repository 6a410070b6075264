import { roundUp } from '../bytes.ts';
import type { SendableBlock } from '../parcel/block.ts';
import { BlockSender } from '../parcel/block-sender.ts';
import { Fountain } from '../parcel/fountain.ts';
import { SHARED_SYMBOL_SIZE } from '../parcel/packet.ts';
import { drawBytes } from '../qr/draw.ts';
import type { LumaImage } from '../qr/image.ts';
import { QUIET_MODULES, sizeOf } from '../qr/template.ts';
import { type Random, shuffle } from '../random.ts';
import { labelForScreen } from './label.ts';
import { gridModules, type Layout, type ScreenSize } from './layout.ts';

/** What each code of one frame holds, row by row. */
export type Frame = Uint8Array[];

/** A parcel's endless frames. The layout may change between any two. */
export class FrameSource {
  private readonly blocks: readonly SendableBlock[];
  private readonly fountain: Fountain;
  private readonly random: Random;
  private count = 0;

  constructor(blocks: readonly SendableBlock[], random: Random = Math.random) {
    this.blocks = blocks;
    this.fountain = new Fountain(blocks, random);
    this.random = random;
  }

  next({ speed, fps, columns, rows, symbolsPerCode, isStill }: Layout, isTrial = false): Frame {
    const pace = { symbolsPerPacket: symbolsPerCode, packetsPerSecond: columns * rows * fps };
    const packets = isStill
      ? [new BlockSender(this.blocks[0], SHARED_SYMBOL_SIZE).packet(0, symbolsPerCode)]
      : Array.from({ length: columns * rows }, () => this.fountain.next(pace));
    const frame = isStill ? 0 : this.count++ % 256;
    // Shuffled, so that a tile under glare starves no block.
    return shuffle(packets, this.random).map((packet, i) =>
      labelForScreen(
        { speed, columns, rows, column: i % columns, row: Math.floor(i / columns), frame, isTrial },
        packet,
      ),
    );
  }
}

/** The grid at one pixel a module, quiet zone included. */
export function drawFrame({ version, level, columns, rows }: Layout, frame: Frame): LumaImage {
  const width = gridModules(version, columns);
  const height = gridModules(version, rows);
  const data = new Uint8Array(roundUp(width * height, 4));
  const pitch = sizeOf(version) + QUIET_MODULES;
  frame.forEach((payload, i) => {
    const { size, data: modules } = drawBytes(payload, version, level);
    const corner =
      (QUIET_MODULES + Math.floor(i / columns) * pitch) * width + QUIET_MODULES + (i % columns) * pitch;
    for (let y = 0; y < size; y++) data.set(modules.subarray(y * size, (y + 1) * size), corner + y * width);
  });
  // From 1 for dark to luma, four modules at a time.
  const words = new Int32Array(data.buffer);
  for (let i = 0; i < words.length; i++) words[i] = Math.imul(words[i] ^ 0x01010101, 255);
  return { data: data.subarray(0, width * height), width, height };
}

/** A drawn grid as a screen shows it: enlarged without smoothing, and centred on white. */
export function enlarge(grid: LumaImage, modulePixels: number, { width, height }: ScreenSize): LumaImage {
  const data = new Uint8Array(width * height).fill(255);
  const left = (width - grid.width * modulePixels) >> 1;
  const top = (height - grid.height * modulePixels) >> 1;
  for (let y = 0; y < grid.height; y++) {
    const start = (top + y * modulePixels) * width;
    for (let x = 0, at = start + left; x < grid.width; x++) {
      for (let i = 0; i < modulePixels; i++) data[at++] = grid.data[y * grid.width + x];
    }
    for (let i = 1; i < modulePixels; i++) data.copyWithin(start + i * width, start, start + width);
  }
  return { data, width, height };
}
