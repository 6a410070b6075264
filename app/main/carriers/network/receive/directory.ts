import { type Announcement, decodeDatagram } from '../../../../../core/net/datagram.ts';
import { DIRECTORY } from '../../../../../core/net/groups.ts';
import type { Link } from '../link/link.ts';

const FORGET_AFTER_MS = 4000;
const MAX_OFFERS = 200;

/** The offers that are being announced on a link. */
export class OfferDirectory {
  private readonly latest = new Map<string, { announcement: Announcement; at: number }>();

  /** Listens until the link is closed. */
  static async listenOn(link: Link): Promise<OfferDirectory> {
    const directory = new OfferDirectory();
    const { latest } = directory;
    await link.join(DIRECTORY, (bytes) => {
      const datagram = decodeDatagram(bytes);
      if (datagram?.type !== 'announcement') return;
      const { type: _, ...announcement } = datagram;
      const key = `${announcement.tag} ${announcement.alias}`;
      if (latest.size < MAX_OFFERS || latest.has(key))
        latest.set(key, { announcement, at: performance.now() });
    });
    return directory;
  }

  list(): Announcement[] {
    for (const [key, { at }] of this.latest)
      if (performance.now() - at > FORGET_AFTER_MS) this.latest.delete(key);
    return [...this.latest.values()].map(({ announcement }) => announcement);
  }
}
