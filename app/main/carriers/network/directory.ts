import { type Announcement, decodeDatagram } from '../../../../core/net/datagram.ts';
import { DIRECTORY } from '../../../../core/net/groups.ts';
import type { Link } from './link.ts';

const FORGET_AFTER_MS = 4000;
const MAX_SHARES = 200;

/** The shares that are being announced on a link. */
export class Directory {
  private readonly heard = new Map<string, { share: Announcement; at: number }>();

  /** Listens until the link is closed. */
  async listenOn(link: Link): Promise<this> {
    await link.join(DIRECTORY, (bytes) => {
      const datagram = decodeDatagram(bytes);
      if (datagram?.type !== 'announcement') return;
      const { type: _, ...share } = datagram;
      const key = `${share.tag} ${share.alias}`;
      if (this.heard.size < MAX_SHARES || this.heard.has(key))
        this.heard.set(key, { share, at: performance.now() });
    });
    return this;
  }

  shares(): Announcement[] {
    for (const [key, { at }] of this.heard)
      if (performance.now() - at > FORGET_AFTER_MS) this.heard.delete(key);
    return [...this.heard.values()].map(({ share }) => share);
  }
}
