import { fromHex, utf8 } from '../../../../../core/bytes.ts';
import { AldisError } from '../../../../../core/errors.ts';
import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { normalizeAlias } from '../../../../../core/net/groups.ts';
import { distinct } from '../../../../../core/parcel/block.ts';
import { decodeManifest } from '../../../../../core/parcel/manifest.ts';
import { parseJson } from '../../../../../core/station/json.ts';
import { quote } from '../../../../../core/text.ts';
import type { ReceiveStatistics } from '../../../../contract/carriers/network.ts';
import { Acquisition } from '../acquisition.ts';
import { Meter } from '../meter.ts';
import type { NetworkSource, SourceOptions } from '../source.ts';
import { MAX_STREAMS } from './addon.ts';
import { connectQuic, type QuicClient } from './client.ts';
import { type Address, formatAddress, GOODBYE } from './peer.ts';
import { listSchema } from './routes.ts';

/** Fetches one share from a QUIC server. The blocks that it has stored are its resume point. */
export class Fetcher implements NetworkSource {
  readonly refusal = null;
  private readonly address: Address;
  private readonly options: SourceOptions;
  private readonly meter = new Meter();
  private acquisition: Acquisition | null = null;

  constructor(address: Address, options: SourceOptions) {
    this.address = address;
    this.options = options;
  }

  get statistics(): ReceiveStatistics {
    return {
      bytesReceived: this.meter.total,
      bytesPerSecond: this.meter.bytesPerSecond,
      loss: null,
      share: this.acquisition?.share ?? null,
    };
  }

  async acquire(signal: AbortSignal): Promise<Acquisition> {
    const inbox = await this.options.station.openInbox();
    const acquisition =
      this.acquisition ??
      (await this.connected(signal, async (client) => {
        this.acquisition = await this.chooseShare(client);
        return this.acquisition;
      }));
    while (!acquisition.isReady) {
      if (!inbox.list().includes(acquisition.transfer)) {
        const [refusal] = inbox.refusals.list();
        throw new AldisError(
          refusal?.code ?? 'io',
          refusal?.message ?? 'The transfer was removed from the inbox.',
        );
      }
      // Between connections, because comparing can take longer than a server waits.
      await acquisition.compareIfDue({ signal });
      await this.connected(signal, (client) => this.fetchWanted(client, acquisition));
    }
    return acquisition;
  }

  close(): void {
    this.acquisition?.release();
  }

  private async connected<T>(signal: AbortSignal, use: (client: QuicClient) => Promise<T>): Promise<T> {
    const client = await connectQuic(this.address, {
      signal,
      scratch: this.options.station.scratchFolder(),
      onBytes: (count) => {
        this.meter.total += count;
      },
    }).catch((error) => {
      const isUnanswered = error instanceof AldisError && error.code === 'incomplete' && !this.acquisition;
      throw isUnanswered
        ? new AldisError('io', `Cannot connect to ${formatAddress(this.address)}. ${error.message}`)
        : error;
    });
    try {
      const objection = await this.options.objectionTo(fingerprintOf(client.server));
      if (objection)
        throw new AldisError(
          objection.code,
          objection.message.replace('The parcel is signed by', 'The server’s certificate is signed by'),
        );
      const result = await use(client);
      // A courtesy, which an older server refuses.
      if (this.acquisition?.isReady) await client.request(GOODBYE).catch(() => undefined);
      return result;
    } finally {
      client.close(this.acquisition?.isReady ? GOODBYE : 'not finished');
    }
  }

  private async chooseShare(client: QuicClient): Promise<Acquisition> {
    const { name, hash = '', station, updateFolder } = this.options;
    const isChosen = ({ alias, root }: { alias: string; root: string }): boolean =>
      (name === undefined || normalizeAlias(alias) === normalizeAlias(name)) && root.startsWith(hash);
    const list = parseJson(Buffer.from(await client.request('list')).toString(), listSchema);
    if (!list)
      throw new AldisError(
        'malformed',
        'The server’s list of shares is malformed, or comes from a newer Aldis.',
      );
    const chosen = list.shares.filter(isChosen);
    if (chosen.length !== 1) {
      const names = list.shares
        .slice(0, 20)
        .map(({ alias, root }) => quote(alias || root.slice(0, 12)))
        .join(', ');
      throw new AldisError(
        'usage',
        `${chosen.length === 0 ? 'The server has no such share' : 'Choose one of the server’s shares'}. It has: ${names || 'none'}.`,
      );
    }
    const bytes = await client.request('manifest', utf8(chosen[0].id));
    const manifest = decodeManifest(bytes);
    if (fingerprintOf(manifest.signer) !== fingerprintOf(client.server) || !isChosen(manifest)) {
      throw new AldisError(
        'bad-signature',
        'The server sent a manifest other than its own for the share that was asked for.',
      );
    }
    return new Acquisition(station, await station.inbox.acceptManifest(manifest, bytes), updateFolder);
  }

  private async fetchWanted(client: QuicClient, acquisition: Acquisition): Promise<void> {
    const queue = distinct(acquisition.wanted()).values();
    // All draw on one iterator, so each block is asked for once.
    const lanes = Array.from({ length: MAX_STREAMS }, async () => {
      for (const ref of queue)
        await this.options.station.inbox.acceptBlock(ref, await client.request('block', fromHex(ref.hash)));
    });
    await Promise.all(lanes);
  }
}
