// AssemblyScript: ordered-statistics decoding. A Reed-Solomon block is also a binary linear code, with a check for each
// parity bit. So its least reliable bits can be solved for singly, whereas erasing a whole byte uses eight checks.
import { CODEWORDS, moduleOf, PRODUCTS, REGISTER, SOFT } from './blocks.as';

const MAX_BLOCK_BYTES = 160;
/** Besides the pivots, up to four more wrong bits are searched for among this many least reliable bits. */
export const CANDIDATES = 480;
/** Parity checks that are left out of the elimination, to identify those further bits. */
export const SPARE_CHECKS = 24;
/** Columns are loaded and reduced this many at a time, since most blocks need only the first few. */
const CHUNK = 32;

/** The 32-byte remainder of each single-bit error, indexed by its byte's distance from the end, then by its bit. */
const REMAINDERS = memory.data(MAX_BLOCK_BYTES * 8 * 32, 16);
const COUNTS = memory.data(130 * 4, 16);
/** The block's bit positions, least reliable first. */
const ORDER = memory.data(MAX_BLOCK_BYTES * 8 * 4, 16);
/** The remainder of each bit in ORDER. After elimination, a column's USED rows say which pivots sum to it. */
const COLUMNS = memory.data(CANDIDATES * 32, 16);
const TARGET = memory.data(32, 16);
const TRIAL = memory.data(32, 16);
const USED = memory.data(32, 16);
/** The rows that are left over once all pivots are chosen. */
const SPARE = memory.data(32, 16);
/** For each pivot, its column and its row. */
const PIVOTS = memory.data(256 * 8, 16);
/** Each column's SPARE rows, packed into one number. Signatures are linear, so columns can be summed by XOR. */
const SIGNATURES = memory.data(CANDIDATES * 4, 16);
const PAIR_SLOTS = 1 << 16;
/** A hash table of pairs of columns, by their signature. A newer pair replaces an older. */
const PAIRS = memory.data(PAIR_SLOTS * 4, 16);
/** Columns that are tried together with the pivots. */
const EXTRAS = memory.data(4 * 4, 16);

export function prepareRemainders(parityLength: i32): void {
  memory.fill(REMAINDERS, 0, 8 * 32);
  for (let bit = 0; bit < 8; bit++) store<u8>(REMAINDERS + bit * 32 + parityLength - 1, u32(128) >> bit);
  for (let at = REMAINDERS; at < REMAINDERS + (MAX_BLOCK_BYTES - 1) * 256; at += 32) {
    const row = PRODUCTS + (usize(load<u8>(at)) << 5);
    for (let j = 0; j < 32; j++)
      store<u8>(at + 256 + j, (j < 31 ? load<u8>(at + j + 1) : 0) ^ load<u8>(row + j));
  }
}

function countAt(bit: i32): usize {
  return COUNTS + abs(i32(load<i8>(SOFT + moduleOf(bit)))) * 4;
}

function sortByReliability(firstBit: i32, bits: i32): void {
  memory.fill(COUNTS, 0, 130 * 4);
  for (let i = 0; i < bits; i++) {
    const at = countAt(firstBit + i) + 4;
    store<i32>(at, load<i32>(at) + 1);
  }
  for (let at = COUNTS; at < COUNTS + 129 * 4; at += 4) store<i32>(at, load<i32>(at) + load<i32>(at, 4), 4);
  for (let i = 0; i < bits; i++) {
    const at = countAt(firstBit + i);
    store<i32>(ORDER + load<i32>(at) * 4, i);
    store<i32>(at, load<i32>(at) + 1);
  }
}

function eliminate(pivot: i32, from: usize, to: usize): void {
  const column = COLUMNS + load<i32>(PIVOTS + pivot * 8) * 32;
  const row = load<i32>(PIVOTS + pivot * 8, 4);
  const low = v128.load(column);
  const high = v128.load(column, 16);
  const word = (row >> 5) * 4;
  const toSign = 31 - (row & 31);
  for (let at = from; at < to; at += 32) {
    const has = i32x4.shr_s(i32x4.shl(v128.load32_splat(at + word), toSign), 31);
    v128.store(at, v128.xor(v128.load(at), v128.and(low, has)));
    v128.store(at, v128.xor(v128.load(at, 16), v128.and(high, has)), 16);
  }
}

let blockLength = 0;

function loadChunk(from: i32, to: i32, pivots: i32): void {
  for (let i = from; i < to; i++) {
    const bit = load<i32>(ORDER + i * 4);
    const remainder = REMAINDERS + ((blockLength - 1 - (bit >> 3)) * 8 + (bit & 7)) * 32;
    v128.store(COLUMNS + i * 32, v128.load(remainder));
    v128.store(COLUMNS + i * 32, v128.load(remainder, 16), 16);
  }
  for (let pivot = 0; pivot < pivots; pivot++) eliminate(pivot, COLUMNS + from * 32, COLUMNS + to * 32);
}

function residualOf(column: usize, word: i32): u64 {
  return load<u64>(column + word * 8) & ~load<u64>(USED + word * 8);
}

function firstFreeRow(column: usize): i32 {
  for (let word = 0; word < 4; word++)
    if (residualOf(column, word)) return word * 64 + i32(ctz(residualOf(column, word)));
  return -1;
}

function signatureOf(column: usize): u32 {
  let signature: u32 = 0;
  for (let word = 0, place = 0; word < 4; word++) {
    for (let rows = load<u64>(SPARE + word * 8); rows; rows &= rows - 1)
      signature |= u32((load<u64>(column + word * 8) >> ctz(rows)) & 1) << place++;
  }
  return signature;
}

function toggle(bits: usize, row: i32): void {
  store<u8>(bits + (row >> 3), load<u8>(bits + (row >> 3)) ^ (1 << u8(row & 7)));
}

function flip(start: i32, column: i32): void {
  toggle(CODEWORDS + start, load<i32>(ORDER + column * 4) ^ 7);
}

/** Corrects the block if the pivots and this many EXTRAS explain its remainder. */
function accept(start: i32, pivots: i32, extras: i32, mostFlips: i32): bool {
  let flips = 0;
  for (let at = 0; at < 32; at += 8) {
    let word = load<u64>(TARGET + at);
    for (let i = 0; i < extras; i++) word ^= load<u64>(COLUMNS + load<i32>(EXTRAS + i * 4) * 32 + at);
    store<u64>(TRIAL + at, word);
    flips += i32(popcnt(word));
  }
  if (flips > mostFlips || firstFreeRow(TRIAL) >= 0) return false;
  for (let pivot = 0; pivot < pivots; pivot++) {
    const row = load<i32>(PIVOTS + pivot * 8, 4);
    if ((load<u8>(TRIAL + (row >> 3)) >> u8(row & 7)) & 1) flip(start, load<i32>(PIVOTS + pivot * 8));
  }
  for (let i = 0; i < extras; i++) flip(start, load<i32>(EXTRAS + i * 4));
  return true;
}

function acceptPairs(start: i32, pivots: i32, first: i32, second: i32, mostFlips: i32): bool {
  let extras = 0;
  for (let i = 0; i < 4; i++) {
    const column = ((i < 2 ? first : second) >> ((i & 1) * 16)) & 0xffff;
    if (column > 0) store<i32>(EXTRAS + 4 * extras++, column);
  }
  return accept(start, pivots, extras, mostFlips);
}

/** A meet-in-the-middle search for two pairs of columns that explain the remainder. Column 0 stands for no column. */
function searchExtraBits(start: i32, pivots: i32, from: i32, to: i32, mostFlips: i32): bool {
  const wanted = signatureOf(TARGET);
  memory.fill(PAIRS, 0, PAIR_SLOTS * 4);
  store<u32>(SIGNATURES, 0);
  for (let i = from; i < to; i++) {
    if (i % CHUNK === 0) loadChunk(i, min(i + CHUNK, to), pivots);
    const signature = signatureOf(COLUMNS + i * 32);
    store<u32>(SIGNATURES + i * 4, signature);
    for (let j = 0; j < i; j = max(j + 1, from)) {
      const sum = signature ^ load<u32>(SIGNATURES + j * 4);
      const other = load<i32>(PAIRS + ((sum ^ wanted) & (PAIR_SLOTS - 1)) * 4);
      const otherSum =
        load<u32>(SIGNATURES + (other >> 16) * 4) ^ load<u32>(SIGNATURES + (other & 0xffff) * 4);
      if ((sum ^ otherSum) === wanted && acceptPairs(start, pivots, (i << 16) | j, other, mostFlips))
        return true;
      if (sum === wanted && acceptPairs(start, pivots, (i << 16) | j, 0, mostFlips)) return true;
      store<i32>(PAIRS + (sum & (PAIR_SLOTS - 1)) * 4, (i << 16) | j);
    }
  }
  return false;
}

/** Corrects the block that was read last. Returns false, and changes nothing, if it cannot. */
export function solveUnreliableBits(start: i32, length: i32, parityLength: i32, mostFlips: i32): bool {
  const candidates = min(length * 8, CANDIDATES);
  sortByReliability(start * 8, length * 8);
  memory.copy(TARGET, REGISTER, 32);
  memory.fill(USED, 0, 32);
  let pivots = 0;
  let next = 0;
  blockLength = length;
  for (; next < candidates && pivots < parityLength * 8 - SPARE_CHECKS; next++) {
    const chunkEnd = min((next / CHUNK + 1) * CHUNK, candidates);
    if (next % CHUNK === 0) loadChunk(next, chunkEnd, pivots);
    const column = COLUMNS + next * 32;
    const row = firstFreeRow(column);
    if (row < 0) continue;
    toggle(column, row);
    toggle(USED, row);
    store<i32>(PIVOTS + pivots * 8, next);
    store<i32>(PIVOTS + pivots * 8, row, 4);
    eliminate(pivots, column + 32, COLUMNS + chunkEnd * 32);
    eliminate(pivots++, TARGET, TARGET + 32);
    if (firstFreeRow(TARGET) < 0) return accept(start, pivots, 0, mostFlips);
  }
  for (let i = 0; i < 32; i++) store<u8>(SPARE + i, i < parityLength ? ~load<u8>(USED + i) : 0);
  return searchExtraBits(start, pivots, next, candidates, mostFlips);
}
