// The one way to receive from a network: `openSource`, `collectAndSave`, and `close`.
import { hasCode } from '../../../../../core/errors.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import type { ResumeFields } from '../../../../../core/station/model.ts';
import { QUIC_PORT } from '../../../../contract/carriers/network-text.ts';
import { parseAddress } from '../link/addresses.ts';
import { type LinkEndpoint, openReceiveLink } from '../link/open-link.ts';
import { QuicSource } from '../quic/source.ts';
import { DatagramSource } from './datagram-source.ts';
import type { Download, DownloadSource, OfferSource, SourceOptions } from './download.ts';

const PROGRESS_MS = 250;

/** A link to receive datagrams on, or a QUIC server's HOST[:PORT]. */
export type ReceiveEndpoint = LinkEndpoint | { address: string };

/** What Resume fills in, by the names of the form's fields. */
function resumeFieldsOf(endpoint: ReceiveEndpoint): ResumeFields {
  if ('address' in endpoint) return { mode: 'quic', address: endpoint.address };
  const { port, interface: name = '' } = endpoint.link;
  return port === undefined
    ? { mode: endpoint.oneWay ? 'one-way' : 'multicast', interface: name }
    : { mode: 'unicast', on: String(port) };
}

export function openSource(endpoint: ReceiveEndpoint, options: SourceOptions): OfferSource {
  const onFound = (transfer: Transfer): void => {
    options.station.inbox.noteChannel(transfer, 'network', resumeFieldsOf(endpoint));
    options.onFound?.(transfer);
  };
  return 'address' in endpoint
    ? new QuicSource(parseAddress(endpoint.address, QUIC_PORT), { ...options, onFound })
    : new DatagramSource(openReceiveLink(endpoint), { ...options, onFound });
}

export interface CollectOptions<Result> {
  signal: AbortSignal;
  save(download: Download): Promise<Result>;
  onNote(note: string): void;
  /** Called a few times a second while collecting, but not while saving, which may prompt for a passphrase. */
  showProgress?(): void;
}

/** Collects a parcel and saves it. Collects again if a block fails its hash, or if an update proves to be stale. */
export async function collectAndSave<Result>(
  source: DownloadSource,
  { signal, save, onNote, showProgress }: CollectOptions<Result>,
): Promise<Result> {
  for (;;) {
    const timer = showProgress && setInterval(showProgress, PROGRESS_MS);
    const download = await source.collect(signal).finally(() => clearInterval(timer));
    try {
      return await save(download);
    } catch (error) {
      if (hasCode(error, 'stale') && source.skip?.(error))
        onNote(`${error.message} Waiting for a newer one.`);
      else if (hasCode(error, 'incomplete')) onNote(error.message);
      else throw error;
    }
  }
}
