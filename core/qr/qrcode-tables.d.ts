// The standard's tables as the qrcode package keeps them. It publishes no types for these modules.

declare module 'qrcode/lib/core/error-correction-level.js' {
  const levels: Record<'L' | 'M' | 'Q' | 'H', { bit: number }>;
  export default levels;
}

declare module 'qrcode/lib/core/error-correction-code.js' {
  const tables: {
    getBlocksCount(version: number, level: { bit: number }): number;
    getTotalCodewordsCount(version: number, level: { bit: number }): number;
  };
  export default tables;
}

declare module 'qrcode/lib/core/alignment-pattern.js' {
  const patterns: { getRowColCoords(version: number): number[] };
  export default patterns;
}

declare module 'qrcode/lib/core/mask-pattern.js' {
  import type { BitMatrix } from 'qrcode';

  const masks: { applyMask(mask: number, matrix: BitMatrix): void };
  export default masks;
}

declare module 'qrcode/lib/core/utils.js' {
  const utils: { getSymbolTotalCodewords(version: number): number };
  export default utils;
}

declare module 'qrcode/lib/core/format-info.js' {
  const format: { getEncodedBits(level: { bit: number }, mask: number): number };
  export default format;
}

declare module 'qrcode/lib/core/version.js' {
  const versions: { getEncodedBits(version: number): number };
  export default versions;
}

declare module 'qrcode/lib/core/qrcode.js' {
  const core: Pick<typeof import('qrcode'), 'create'>;
  export default core;
}
