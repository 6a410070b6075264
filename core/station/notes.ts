import { plural } from '../text.ts';

const MAX_NOTES = 1000;

/** Remarks for the user, bounded because a parcel may earn one for each of a million entries. */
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
