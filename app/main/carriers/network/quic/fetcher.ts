import { setTimeout as sleep } from 'node:timers/promises';
import { fromHex, utf8 } from '../../../../../core/bytes.ts';
import { AldisError, hasCode } from '../../../../../core/errors.ts';
import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { normalizeAlias } from '../../../../../core/net/groups.ts';
import { distinct } from '../../../../../core/parcel/block.ts';
import { decodeManifest, type Manifest } from '../../../../../core/parcel/manifest.ts';
import { parseJson } from '../../../../../core/station/json.ts';
import { quote } from '../../../../../core/text.ts';
import type { ReceiveStatistics } from '../../../../contract/carriers/network.ts';
import { Acquisition } from '../acquisition.ts';
import { type Address, formatAddress } from '../address.ts';
import { Meter } from '../meter.ts';
import type { NetworkSource, SourceOptions } from '../source.ts';
import { MAX_STREAMS } from './addon.ts';
import { connectQuic, type QuicClient } from './client.ts';
import { GOODBYE, listSchema } from './routes.ts';

const RETRY_MS = 1000;

export interface FetchOptions extends SourceOptions {
  /** When to connect again after a failure. Left out, never. */
  retries?: 'always' | 'once-reached';
}

const versionOf = ({ root, time }: Manifest): string => `${root} ${time}`;

/** Fetches one share from a QUIC server. The blocks that it has stored are its resume point. */
export class Fetcher implements NetworkSource {
  refusal: AldisError | null = null;
  hindrance: string | null = null;
  private readonly address: Address;
  private readonly options: FetchOptions;
  /** The manifest that `passOver` was told of. */
  private passedOver = '';
  private readonly meter = new Meter();
  private acquisition: Acquisition | null = null;

  constructor(address: Address, options: FetchOptions) {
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
    const { retries, onNote } = this.options;
    for (; ; await sleep(RETRY_MS, undefined, { signal })) {
      try {
        const acquisition = await this.attempt(signal);
        if (acquisition) return acquisition;
      } catch (error) {
        if (!hasCode(error, 'incomplete')) throw error;
        const problem = this.acquisition
          ? error.message
          : `Cannot connect to ${formatAddress(this.address)}. ${error.message}`;
        if (retries !== 'always' && !(retries && this.acquisition))
          throw this.acquisition ? error : new AldisError('io', problem);
        if (problem !== this.hindrance) onNote(`${problem} Trying again.`);
        this.hindrance = problem;
      }
    }
  }

  passOver(refusal: AldisError): boolean {
    if (this.acquisition) this.passedOver = versionOf(this.acquisition.transfer.manifest);
    this.close();
    this.acquisition = null;
    this.refusal = refusal;
    return this.options.retries === 'always';
  }

  close(): void {
    this.acquisition?.release();
  }

  /** It asks what is served each time, since a server that has restarted may serve something else. */
  private async attempt(signal: AbortSignal): Promise<Acquisition | null> {
    const inbox = await this.options.station.openInbox();
    await this.connected(signal, async (client) => {
      await this.chooseShare(client);
      if (this.acquisition) await this.fetchWanted(client, this.acquisition);
    });
    const { acquisition } = this;
    if (!acquisition) return null;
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

  private async connected<T>(signal: AbortSignal, use: (client: QuicClient) => Promise<T>): Promise<T> {
    const client = await connectQuic(this.address, {
      signal,
      scratch: this.options.station.scratchFolder(),
      onBytes: (count) => {
        this.meter.total += count;
      },
    });
    this.hindrance = null;
    try {
      const objection = await this.options.objectionTo(fingerprintOf(client.server));
      if (objection)
        throw new AldisError(
          objection.code,
          objection.message.replace('The transfer is signed by', 'The server’s certificate is signed by'),
        );
      const result = await use(client);
      // A courtesy, which an older server refuses.
      if (this.acquisition?.isReady) await client.request(GOODBYE).catch(() => undefined);
      return result;
    } finally {
      client.close(this.acquisition?.isReady ? GOODBYE : 'not finished');
    }
  }

  private async chooseShare(client: QuicClient): Promise<void> {
    const { name, hash = '', station, updateFolder, onFound } = this.options;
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
        'The server described something other than its own share of that name.',
      );
    }
    if (versionOf(manifest) === this.passedOver) return;
    const transfer = await station.inbox.acceptManifest(manifest, bytes);
    if (transfer === this.acquisition?.transfer) return;
    this.close();
    this.acquisition = new Acquisition(station, transfer, updateFolder);
    onFound?.(transfer);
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
