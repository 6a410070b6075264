// The code's parameters and generators (RFC 6330, sections 5.3.3.3 and 5.3.5), under the RFC's names.
import constants from './rfc6330-constants.json' with { type: 'json' };

export const MAX_SOURCE_SYMBOLS = 56_403;
export const MAX_SYMBOL_ID = 2 ** 24 - 1;
/** The most intermediate symbols that one encoding symbol sums: 30 LT and up to 3 PI. */
export const MAX_ROW_WEIGHT = 33;

export interface CodeParameters {
  /** Source symbols after padding: K'. */
  Kp: number;
  J: number;
  /** LDPC symbols. */
  S: number;
  /** HDPC symbols. */
  H: number;
  /** LT symbols. */
  W: number;
  /** All intermediate symbols. */
  L: number;
  /** Permanently inactive symbols, and the next prime. */
  P: number;
  P1: number;
}

const [V0, V1, V2, V3] = [constants.V0, constants.V1, constants.V2, constants.V3].map((table) =>
  Int32Array.from(table),
);
const DEGREE_THRESHOLDS = Int32Array.from(constants.degree);

export function parametersFor(K: number): CodeParameters {
  const row = Number.isInteger(K) && K >= 1 && constants.table2.find(([Kp]) => Kp >= K);
  if (!row) throw new RangeError(`a block has 1 to ${MAX_SOURCE_SYMBOLS} source symbols, not ${K}`);
  const [Kp, J, S, H, W] = row;
  const L = Kp + S + H;
  return { Kp, J, S, H, W, L, P: L - W, P1: nextPrime(L - W) };
}

function nextPrime(from: number): number {
  for (let divisor = 2; divisor * divisor <= from; divisor++) {
    if (from % divisor === 0) return nextPrime(from + 1);
  }
  return from;
}

export function checkSymbolId(id: number): void {
  if (!Number.isInteger(id) || id < 0 || id > MAX_SYMBOL_ID) {
    throw new RangeError(`a symbol id is 0 to ${MAX_SYMBOL_ID}, not ${id}`);
  }
}

export function checkSymbolSize(size: number): void {
  if (!Number.isInteger(size) || size < 1 || size > 65_535) {
    throw new RangeError(`a symbol has 1 to 65535 bytes, not ${size}`);
  }
}

/** Repair symbols are numbered from K on the wire but from K' inside the code (section 5.3.1). */
export function internalSymbolId(symbolId: number, K: number, { Kp }: CodeParameters): number {
  return symbolId < K ? symbolId : symbolId + Kp - K;
}

export function rand(y: number, i: number, m: number): number {
  const mixed =
    V0[(y + i) & 255] ^ V1[((y >>> 8) + i) & 255] ^ V2[((y >>> 16) + i) & 255] ^ V3[((y >>> 24) + i) & 255];
  return (mixed >>> 0) % m;
}

/** Writes which intermediate symbols sum to the symbol with ISI X (Tuple and Enc). Returns the end of that list. */
export function writeEncodingRow(
  { J, W, P, P1 }: CodeParameters,
  X: number,
  columns: Int32Array,
  start: number,
): number {
  const y = (10_267 * (J + 1) + Math.imul(X, (53_591 + J * 997) | 1)) | 0;
  const v = rand(y, 0, 1 << 20);
  let d = 1;
  while (v >= DEGREE_THRESHOLDS[d]) d++;
  d = Math.min(d, W - 2);

  let end = start;
  const a = 1 + rand(y, 1, W - 1);
  for (let j = 0, b = rand(y, 2, W); j < d; j++) {
    columns[end++] = b;
    b += a;
    if (b >= W) b -= W;
  }
  const d1 = d < 4 ? 2 + rand(X, 3, 2) : 2;
  const a1 = 1 + rand(X, 4, P1 - 1);
  for (let j = 0, b1 = rand(X, 5, P1); j < d1; ) {
    if (b1 < P) {
      columns[end++] = W + b1;
      j++;
    }
    b1 += a1;
    if (b1 >= P1) b1 -= P1;
  }
  return end;
}
