import type { Failure } from '../../errors.ts';
import type { Refusal } from '../model.ts';
import type { BlockKey } from './block-store.ts';
import type { KnownManifests } from './known-manifests.ts';

const MAX_REFUSALS = 20;

/** The parcels that were turned away since the inbox was opened, newest first. */
export class Refusals {
  private refusals: Refusal[] = [];

  constructor(private readonly manifests: KnownManifests) {}

  list(): Refusal[] {
    return this.refusals;
  }

  /** `keys` are the parcel's manifests. Their packets are ignored until the refusal is dismissed. */
  add(id: string, failure: Failure, keys: readonly BlockKey[] = []): void {
    for (const key of keys) this.manifests.remember(key, id);
    this.refusals = [{ id, ...failure }, ...this.without(id)].slice(0, MAX_REFUSALS);
  }

  /** Forgets a refusal, so that the parcel can be received again. */
  dismiss(id: string): void {
    this.refusals = this.without(id);
    this.manifests.forget(id);
  }

  private without(id: string): Refusal[] {
    return this.refusals.filter((refusal) => refusal.id !== id);
  }
}
