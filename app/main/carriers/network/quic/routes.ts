import * as z from 'zod';
import { toHex, utf8 } from '../../../../../core/bytes.ts';
import { toFailure } from '../../../../../core/failures.ts';
import type { Frame } from '../../../../../core/net/frame.ts';
import type { SendableBlock } from '../../../../../core/parcel/block.ts';
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';

export const ERROR_ROUTE = 'error';
/** What a client says when it has all that it came for: as a route, and for release 0.1 as its reason for closing. */
export const GOODBYE = 'done';

export const listSchema = z.object({
  version: z.literal(1),
  shares: z.array(
    z.object({ id: z.string().max(64), alias: z.string(), root: z.string(), size: z.number() }),
  ),
});

/** What a server answers: `list`, `manifest` by a share's id as text, and `block` by its 32-byte hash. */
export class Routes {
  private readonly shares = new Map<
    SpooledParcel,
    { manifest: SendableBlock; byHash: Map<string, SendableBlock> }
  >();

  add(parcel: SpooledParcel, blocks: SendableBlock[]): void {
    this.shares.set(parcel, {
      manifest: blocks[blocks.length - 1],
      byHash: new Map(blocks.map((block) => [block.hash, block])),
    });
  }

  remove(parcel: SpooledParcel): void {
    this.shares.delete(parcel);
  }

  answer({ route, payload }: Frame): Frame {
    const refuse = (reason: string): Frame => ({ route: ERROR_ROUTE, payload: utf8(reason) });
    const shares = [...this.shares];
    let block: SendableBlock | undefined;
    if (route === GOODBYE) return { route, payload: new Uint8Array(0) };
    if (route === 'list') {
      const listed = shares.map(([{ summary, manifest }]) => ({
        id: summary.id,
        alias: manifest.alias,
        root: manifest.root,
        size: manifest.joinedSize,
      }));
      return { route, payload: utf8(JSON.stringify({ version: 1, shares: listed })) };
    }
    if (route === 'manifest')
      block = shares.find(([{ summary }]) => summary.id === Buffer.from(payload).toString())?.[1].manifest;
    else if (route === 'block')
      block = shares.map(([, { byHash }]) => byHash.get(toHex(payload))).find(Boolean);
    else return refuse('unknown route; there are list, manifest, block and done');
    try {
      return block ? { route, payload: block.read() } : refuse(`no such ${route}`);
    } catch (error) {
      return refuse(`it cannot be read (${toFailure(error).code})`);
    }
  }
}
