/** A set of symbol ids. Senders count upwards, so it is kept as ranges and stays small. */
export class SymbolRanges {
  size = 0;
  /** The start and end of each range, in order. Adjacent ranges are merged. */
  private readonly bounds: number[] = [];

  /** Adds `count` ids from `first` and returns how many were new. */
  add(first: number, count: number): number {
    const { bounds } = this;
    let low = 0;
    for (let high = bounds.length / 2; low < high; ) {
      const middle = (low + high) >> 1;
      if (bounds[2 * middle + 1] < first) low = middle + 1;
      else high = middle;
    }
    let start = first;
    let end = first + count;
    let covered = 0;
    let after = 2 * low;
    for (; after < bounds.length && bounds[after] <= first + count; after += 2) {
      start = Math.min(start, bounds[after]);
      end = Math.max(end, bounds[after + 1]);
      covered += bounds[after + 1] - bounds[after];
    }
    bounds.splice(2 * low, after - 2 * low, start, end);
    this.size += end - start - covered;
    return end - start - covered;
  }
}
