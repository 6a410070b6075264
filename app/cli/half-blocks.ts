import type { LumaImage } from '../../core/qr/image.ts';

/** Indexed by whether the upper and the lower module are dark. */
const CELLS = [' ', '▄', '▀', '█'];
/** From the fixed part of the 256-colour palette, since themes tint the first sixteen. */
const BLACK_ON_WHITE = '\x1b[38;5;16;48;5;231m';

/** Draws two rows of modules on each line of a terminal. */
export function halfBlockLines({ data, width, height }: LumaImage): string[] {
  return Array.from({ length: Math.ceil(height / 2) }, (_, line) => {
    const isDark = (x: number, y: number): number => Number(y < height && data[y * width + x] === 0);
    const cells = Array.from(
      { length: width },
      (_, x) => CELLS[2 * isDark(x, 2 * line) + isDark(x, 2 * line + 1)],
    );
    return `${BLACK_ON_WHITE}${cells.join('')}\x1b[0m`;
  });
}
