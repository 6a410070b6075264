import type { BlockKey } from './block-store.ts';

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
