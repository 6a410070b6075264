import type { Failure } from '../../errors.ts';
import type { Refusal } from '../model.ts';
import type { BlockKey } from './block-store.ts';

const MAX_REFUSALS = 20;

const MAX_KNOWN = 4096;

/** Manifests already dealt with, and the id of the transfer or refusal that each became. */
export class KnownManifests {
  private readonly ids = new Map<BlockKey, string>();

  idOf(key: BlockKey): string | undefined {
    return this.ids.get(key);
  }

  keysOf(id: string): BlockKey[] {
    return [...this.ids].flatMap(([key, other]) => (other === id ? key : []));
  }

  remember(key: BlockKey, id: string): void {
    this.ids.set(key, id);
    const [oldest] = this.ids.keys();
    if (this.ids.size > MAX_KNOWN) this.ids.delete(oldest);
  }

  forget(id: string): void {
    for (const key of this.keysOf(id)) this.ids.delete(key);
  }
}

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
