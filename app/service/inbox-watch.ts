import { packetInCode } from '../../core/codes.ts';
import { Coverage } from '../../core/paper/coverage.ts';
import { claimsToBeManifest, decodePacket } from '../../core/parcel/packet.ts';
import { type BlockKey, keyOf } from '../../core/station/inbox/block-store.ts';
import type { Acceptance } from '../../core/station/inbox/inbox.ts';
import type { Station } from '../../core/station/station.ts';
import type { InboxStatus } from '../contract/inbox.ts';
import { Echo } from './echo.ts';
import type { Files } from './files.ts';
/** The inbox as its pages see it. All the pages of one station share it. */
export class InboxWatch {
  /** The printed pages seen since the last save. */
  readonly coverage = new Coverage();
  private readonly station: Station;
  private readonly files: Files;
  readonly echo: Echo;
  /** For each reading of files that is under way, the blocks of what has been saved or discarded since it began. */
  readonly finishedDuring = new Set<Set<BlockKey>>();

  constructor(station: Station, files: Files) {
    this.station = station;
    this.files = files;
    this.echo = new Echo(station.inbox);
    station.inbox.onRemoval(({ keys, isFinished }) => {
      this.coverage.clear();
      if (isFinished) for (const finished of this.finishedDuring) for (const key of keys) finished.add(key);
    });
  }

  /** Takes a code from a camera. The inbox must be open. */
  acceptLive(code: Uint8Array): Acceptance {
    const { inbox } = this.station;
    const packet = packetInCode(code);
    const acceptance =
      inbox.shares.take(code) || this.echo.swallows(packet) ? 'repeated' : inbox.accept(packet);
    const manifest = claimsToBeManifest(packet) ? decodePacket(packet) : 'foreign';
    if (typeof manifest !== 'string') inbox.noteRoute(inbox.transferWithManifest(keyOf(manifest)), 'camera');
    const isSound = acceptance !== 'foreign' && acceptance !== 'damaged';
    // A page that is still held up after its parcel was saved is no news.
    if (acceptance === 'useful' || (isSound && inbox.list().length > 0)) this.coverage.add(code);
    return acceptance;
  }

  async status(): Promise<InboxStatus> {
    // They are in a later status, if they are not in time for this one.
    void this.station.naming.learn((await this.station.openInbox()).list());
    return {
      ...(await this.station.inboxStatus()),
      printouts: this.coverage.report(),
      isEchoing: this.echo.isHeard,
      leftovers: this.files.leftovers,
    };
  }
}
