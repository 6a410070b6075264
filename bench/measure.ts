interface Row {
  name: string;
  result: string;
  /** Absent for a figure that has no target. */
  target?: string;
  met?: boolean;
}

export type Report = (row: Row) => void;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Times the contenders in turn, so that a busy moment on the machine slows them alike. */
export function medianMilliseconds(rounds: number, ...contenders: (() => unknown)[]): number[] {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    contenders.forEach((run, i) => {
      const start = performance.now();
      run();
      times[i].push(performance.now() - start);
    });
  }
  return times.map(median);
}
