import { toHex } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import {
  combineShares,
  decodeShare,
  isShareOf,
  type Share,
  shareInCode,
  shareSplitOf,
} from '../../paper/shares.ts';
import type { Manifest } from '../../parcel/manifest.ts';
import { plural, quote } from '../../text.ts';

const MAX_HELD = 1000;
const MAX_NAMED = 5;

interface Held extends Share {
  source: string | undefined;
}

/** The Shamir shares that have been read. They are never stored, because enough stored shares would reveal the secret. */
export class HeldShares {
  private readonly held = new Map<string, Held>();

  /** Returns whether the code holds a share. `source` is the file that it came from. */
  addIfShare(code: Uint8Array, source?: string): boolean {
    const bytes = shareInCode(code);
    if (!bytes) return false;
    const key = toHex(bytes);
    if (!this.held.has(key)) this.held.set(key, { ...decodeShare(bytes), source });
    if (this.held.size > MAX_HELD) this.held.delete([...this.held.keys()][0]);
    return true;
  }

  get count(): number {
    return this.held.size;
  }

  /** Null for a parcel that was not printed in shares. `seen` also counts shares that belong to other parcels. */
  countFor(manifest: Manifest): { held: number; needed: number; seen: number } | null {
    const split = shareSplitOf(manifest);
    return split && { held: this.sharesOf(manifest).length, needed: split.needed, seen: this.held.size };
  }

  /** Null for a parcel that was not printed in shares. Fails if there are too few. */
  async passphraseFor(manifest: Manifest): Promise<string | null> {
    const split = shareSplitOf(manifest);
    if (!split) return null;
    const shares = this.sharesOf(manifest);
    if (shares.length >= split.needed) return combineShares(shares.slice(0, split.needed));
    const numbers = shares.map(({ number }) => number).sort((a, b) => a - b);
    const read =
      shares.length === 0
        ? 'None has'
        : `Only ${shares.length > 1 ? 'shares' : 'share'} ${numbers.join(', ')} ha${shares.length > 1 ? 've' : 's'}`;
    throw new AldisError(
      'needs-shares',
      [
        `It needs ${plural(split.needed - shares.length, 'more share')}: any ${split.needed} of the ${split.total} open it. ${read} been read.`,
        ...this.describeUnusable(manifest),
        'Shares are never stored, so all must be read before Aldis ends.',
      ].join(' '),
    );
  }

  /** For a parcel that was printed in shares: a sentence for each share that was read but does not belong to it. */
  describeUnusable(manifest: Manifest): string[] {
    const others = shareSplitOf(manifest)
      ? [...this.held.values()].filter((share) => !isShareOf(share, manifest))
      : [];
    return others.slice(0, MAX_NAMED).map(({ number, source, isSigned, root }) => {
      const fault =
        isSigned && root !== manifest.root
          ? 'is of another printing'
          : 'is forged: the archive’s signer did not sign it';
      return `Share ${number}${source ? ` in ${quote(source)}` : ''} ${fault}.`;
    });
  }

  forget({ root }: Manifest): void {
    for (const [key, share] of this.held) if (share.root === root) this.held.delete(key);
  }

  private sharesOf(manifest: Manifest): Share[] {
    const own = [...this.held.values()].filter((share) => isShareOf(share, manifest));
    return [...new Map(own.map((share) => [share.point.at(-1), share])).values()];
  }
}
