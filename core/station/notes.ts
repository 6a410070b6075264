import { plural } from '../text.ts';

const MAX_NOTES = 1000;

/** Notes for the user. Their number is limited, because each of a parcel's million entries could cause one. */
export class Notes {
  private readonly kept: string[] = [];
  private readonly given = new Set<string>();
  private dropped = 0;

  add(note: string): void {
    if (this.kept.length < MAX_NOTES) this.kept.push(note);
    else this.dropped++;
  }

  addOnce(note: string): void {
    if (!this.given.has(note)) this.add(note);
    this.given.add(note);
  }

  list(): string[] {
    return this.dropped > 0 ? [...this.kept, `…and ${plural(this.dropped, 'more note')}.`] : this.kept;
  }
}
