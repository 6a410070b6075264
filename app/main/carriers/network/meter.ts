const WINDOW_MS = 1000;

/** Counts bytes, and says how fast they have been coming of late. */
export class Meter {
  total = 0;
  private marks = [{ at: performance.now(), total: 0 }];

  get bytesPerSecond(): number {
    const now = { at: performance.now(), total: this.total };
    while (this.marks.length > 1 && now.at - this.marks[1].at > WINDOW_MS) this.marks.shift();
    this.marks.push(now);
    const [oldest] = this.marks;
    return (1000 * (now.total - oldest.total)) / Math.max(now.at - oldest.at, 1);
  }
}
