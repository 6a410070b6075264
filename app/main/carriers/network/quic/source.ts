import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { fromHex, utf8 } from '../../../../../core/bytes.ts';
import { AldisError, hasCode } from '../../../../../core/errors.ts';
import { fromFailure, rethrowIfBug } from '../../../../../core/failures.ts';
import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { DONE_ROUTE } from '../../../../../core/net/frame.ts';
import { matchesFilter } from '../../../../../core/net/groups.ts';
import { distinctBlocks } from '../../../../../core/parcel/block.ts';
import { decodeManifest, type Manifest } from '../../../../../core/parcel/manifest.ts';
import { parseJson } from '../../../../../core/station/json.ts';
import { quote } from '../../../../../core/text.ts';
import type { ReceiveStatistics } from '../../../../contract/carriers/network.ts';
import { type Address, formatAddress } from '../link/addresses.ts';
import { ByteMeter } from '../link/throughput.ts';
import { Download, type OfferSource, type SourceOptions } from '../receive/download.ts';
import { MAX_STREAMS } from './addon.ts';
import { connectQuic, type QuicClient } from './client.ts';

const RETRY_MS = 1000;

const listSchema = z.object({
  version: z.literal(1),
  shares: z.array(
    z.object({ id: z.string().max(64), alias: z.string(), root: z.string(), size: z.number() }),
  ),
});

const versionOf = ({ root, time }: Manifest): string => `${root} ${time}`;

/** Fetches one offer from a QUIC server. The blocks in the inbox are the resume point. */
export class QuicSource implements OfferSource {
  refusal: AldisError | null = null;
  stallReason: string | null = null;
  /** The version of the manifest that was last skipped. */
  private skipped = '';
  private readonly meter = new ByteMeter();
  private download: Download | null = null;

  constructor(
    private readonly address: Address,
    private readonly options: SourceOptions,
  ) {}

  get statistics(): ReceiveStatistics {
    return {
      bytesReceived: this.meter.total,
      bytesPerSecond: this.meter.bytesPerSecond,
      loss: null,
      share: this.download?.fraction ?? null,
    };
  }

  async collect(signal: AbortSignal): Promise<Download> {
    const { retries, onNote } = this.options;
    for (; ; await sleep(RETRY_MS, undefined, { signal })) {
      try {
        const download = await this.attempt(signal);
        if (download) return download;
      } catch (error) {
        if (!hasCode(error, 'incomplete')) throw error;
        const problem = this.download
          ? error.message
          : `Cannot connect to ${formatAddress(this.address)}. ${error.message}`;
        if (retries !== 'always' && !(retries && this.download))
          throw this.download ? error : new AldisError('io', problem);
        if (problem !== this.stallReason) onNote(`${problem} Trying again.`);
        this.stallReason = problem;
      }
    }
  }

  skip(refusal: AldisError): boolean {
    if (this.download) this.skipped = versionOf(this.download.transfer.manifest);
    this.close();
    this.download = null;
    this.refusal = refusal;
    return this.options.retries === 'always';
  }

  close(): void {
    this.download?.release();
  }

  /** Each attempt lists the offers again, since a server that has restarted may serve something else. */
  private async attempt(signal: AbortSignal): Promise<Download | null> {
    const inbox = await this.options.station.openInbox();
    await this.connected(signal, async (client) => {
      await this.chooseOffer(client);
      if (this.download) await this.fetchWanted(client, this.download);
    });
    const { download } = this;
    if (!download) return null;
    while (!download.isReady) {
      if (!inbox.list().includes(download.transfer)) {
        const [refusal] = inbox.refusals.list();
        throw fromFailure(refusal ?? { code: 'io', message: 'The transfer was removed from the inbox.' });
      }
      // No connection is open here, because comparing can take longer than a server waits.
      await download.compareIfDue({ signal });
      await this.connected(signal, (client) => this.fetchWanted(client, download));
    }
    return download;
  }

  private async connected<T>(signal: AbortSignal, use: (client: QuicClient) => Promise<T>): Promise<T> {
    const client = await connectQuic(this.address, {
      signal,
      scratch: this.options.station.scratchFolder(),
      onBytes: (count) => {
        this.meter.total += count;
      },
    });
    this.stallReason = null;
    try {
      const objection = await this.options.policyViolation(fingerprintOf(client.server));
      if (objection)
        throw new AldisError(
          objection.code,
          objection.message.replace('The transfer is signed by', 'The server’s certificate is signed by'),
        );
      const result = await use(client);
      // This only lets the server count its finished clients, and an older server refuses it.
      if (this.download?.isReady) await client.request(DONE_ROUTE).catch(rethrowIfBug);
      return result;
    } finally {
      client.close(this.download?.isReady ? DONE_ROUTE : 'not finished');
    }
  }

  private async chooseOffer(client: QuicClient): Promise<void> {
    const { station, updateFolder, onFound } = this.options;
    const list = parseJson(Buffer.from(await client.request('list')).toString(), listSchema);
    if (!list)
      throw new AldisError(
        'malformed',
        'The server’s list of offers is malformed, or comes from a newer Aldis.',
      );
    const chosen = list.shares.filter((offer) => matchesFilter(offer, this.options));
    if (chosen.length !== 1) {
      const names = list.shares
        .slice(0, 20)
        .map(({ alias, root }) => quote(alias || root.slice(0, 12)))
        .join(', ');
      throw new AldisError(
        'usage',
        `${chosen.length === 0 ? 'The server has no such offer' : 'Choose one of the server’s offers'}. It has: ${names || 'none'}.`,
      );
    }
    const bytes = await client.request('manifest', utf8(chosen[0].id));
    const manifest = decodeManifest(bytes);
    if (
      fingerprintOf(manifest.signer) !== fingerprintOf(client.server) ||
      !matchesFilter(manifest, this.options)
    ) {
      throw new AldisError(
        'bad-signature',
        'The server described something other than its own offer of that name.',
      );
    }
    if (versionOf(manifest) === this.skipped) return;
    const transfer = await station.inbox.acceptManifest(manifest, bytes);
    if (transfer === this.download?.transfer) return;
    this.close();
    this.download = new Download(station, transfer, updateFolder);
    onFound?.(transfer);
  }

  private async fetchWanted(client: QuicClient, download: Download): Promise<void> {
    const queue = distinctBlocks(download.wanted()).values();
    // The lanes draw on one iterator, so each block is asked for once.
    const lanes = Array.from({ length: MAX_STREAMS }, async () => {
      for (const ref of queue)
        await this.options.station.inbox.acceptBlock(ref, await client.request('block', fromHex(ref.hash)));
    });
    await Promise.all(lanes);
  }
}
