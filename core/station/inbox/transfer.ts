import { sum } from '../../bytes.ts';
import { fingerprintOf } from '../../identity/fingerprint.ts';
import { type BlockRef, blockOrder, distinctBlocks } from '../../parcel/block.ts';
import { type BlockList, type Manifest, parcelIdOf } from '../../parcel/manifest.ts';
import { fetchBlockList } from '../../parcel/unpack.ts';
import type { ArrivalChannel, ResumeFields, Sender, TopLevelNames, TransferStatus } from '../model.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import type { BlockCollector } from './collector.ts';

const MAX_MAP_CELLS = 400;

/** A parcel whose manifest has verified, and how much of it is here. */
export class Transfer {
  readonly id: string;
  readonly fingerprint: string;
  /** When the manifest last arrived, or 0 if it has not arrived since the inbox was opened. */
  announcedAt = 0;
  names: TopLevelNames | null = null;
  route: ArrivalChannel | null = null;
  way: ResumeFields = {};
  /** Null until the manifest's tables, if it has any, have arrived. */
  blocks: BlockList | null = null;
  /** The distinct data blocks that have to arrive. */
  wanted: (BlockRef & { key: BlockKey })[] = [];

  constructor(
    readonly manifest: Manifest,
    private readonly collector: BlockCollector,
    public lastSeen: number,
  ) {
    this.id = parcelIdOf(manifest);
    this.fingerprint = fingerprintOf(manifest.signer);
  }

  /** Reads the block list if that has become possible, and says whether it did. */
  async readBlockList(): Promise<boolean> {
    const { manifest, collector } = this;
    if (this.blocks || !this.holdsAll(manifest.tables)) return false;
    this.blocks = await fetchBlockList(manifest, collector.store);
    if (!manifest.inline)
      this.wanted = distinctBlocks(this.blocks.data).map((ref) => ({ ...ref, key: keyOf(ref) }));
    return true;
  }

  claimedKeys(): BlockKey[] {
    return [...this.manifest.tables, ...(this.blocks?.index ?? []), ...this.wanted].map(keyOf);
  }

  /** The indexes in `blockOrder` of the blocks that are missing. Meaningful only once `blocks` is known. */
  missingBlockIndexes(): number[] {
    const { manifest, blocks, wanted, collector } = this;
    return blockOrder<BlockRef>(manifest.tables, blocks?.index ?? [], wanted).flatMap((ref, place) =>
      collector.has(keyOf(ref)) ? [] : place,
    );
  }

  get isComplete(): boolean {
    return this.blocks !== null && this.wanted.every(({ key }) => this.collector.has(key));
  }

  get hasProgress(): boolean {
    return (
      this.manifest.inline !== null || this.claimedKeys().some((key) => this.collector.fractionHeld(key) > 0)
    );
  }

  get hasIndex(): boolean {
    return this.blocks !== null && this.blocks.index.length > 0 && this.holdsAll(this.blocks.index);
  }

  get canBeNamed(): boolean {
    const { manifest, blocks } = this;
    if (manifest.encrypted || !blocks) return false;
    return blocks.index.length > 0
      ? this.holdsAll(blocks.index.slice(0, 1))
      : blocks.data.length === 1 && this.isComplete;
  }

  get progress(): { size: number; bytesHeld: number } {
    const { manifest, wanted, collector } = this;
    const size = wanted.length > 0 ? sum(wanted.map((ref) => ref.length)) : manifest.joinedSize;
    const held = sum(wanted.map(({ key, length }) => length * collector.fractionHeld(key)));
    return { size, bytesHeld: this.isComplete ? size : Math.floor(held) };
  }

  status(sender: Sender): Omit<TransferStatus, 'shares'> {
    const { manifest, wanted, isComplete } = this;
    const { size, bytesHeld } = this.progress;
    const fullness = wanted.map(({ key }) => this.collector.fractionHeld(key));
    const whyNoSalvage = isComplete ? null : this.whyNoSalvage(fullness.includes(1));
    const group = Math.ceil(fullness.length / MAX_MAP_CELLS);
    const cells = Array.from({ length: Math.ceil(fullness.length / group) }, (_, i) =>
      fullness.slice(i * group, (i + 1) * group),
    );
    return {
      id: this.id,
      sender,
      alias: manifest.alias,
      signedAt: manifest.time,
      encrypted: manifest.encrypted,
      entryCount: manifest.entryCount,
      size,
      bytesHeld,
      bytesMissing: size - bytesHeld,
      blocks: cells.length > 0 ? cells.map((cell) => sum(cell) / cell.length) : [isComplete ? 1 : 0],
      blockBytes:
        cells.length > 0
          ? cells.map((_, i) => sum(wanted.slice(i * group, (i + 1) * group).map(({ length }) => length)))
          : [size],
      isComplete,
      canSalvage: !isComplete && whyNoSalvage === null,
      whyNoSalvage,
      names: this.names,
      route: this.route,
      way: this.way,
      root: manifest.root,
      lastSeen: this.lastSeen,
      announcedAt: this.announcedAt,
    };
  }

  private whyNoSalvage(hasWholeBlock: boolean): string | null {
    if (this.manifest.encrypted) return 'it is encrypted, so it opens only when it is whole';
    if (this.manifest.indexBlockCount === 0) return 'it is small, so it opens only when it is whole';
    if (!this.hasIndex) return 'its list of files has not arrived';
    return hasWholeBlock ? null : 'no stretch of it is whole yet';
  }

  private holdsAll(refs: readonly BlockRef[]): boolean {
    return refs.every((ref) => this.collector.has(keyOf(ref)));
  }
}
