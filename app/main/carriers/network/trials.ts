// On the loopback interface only, so nothing leaves this computer.
import { randomUUID } from 'node:crypto';
import { AldisError } from '../../../../core/errors.ts';
import { QUIC_PORT } from '../../../contract/carriers/network-text.ts';
import type { CarrierTrial, Trial } from '../trial.ts';
import { parseAddress } from './address.ts';
import { Caster } from './caster.ts';
import { listInterfaces } from './interfaces.ts';
import { Listener } from './listener.ts';
import { Fetcher } from './quic/fetcher.ts';
import { QuicServer } from './quic/server.ts';
import type { NetworkSource, SourceOptions } from './source.ts';
import { UdpLink } from './udp-link.ts';

const LOOPBACK = '127.0.0.1';
const RATE_MBIT = 20;

function requireLoopback(): void {
  if (!listInterfaces().some(({ addresses }) => addresses.some(({ address }) => address === LOOPBACK)))
    throw new AldisError(
      'io',
      `The loopback interface, ${LOOPBACK}, is not up, and the check uses no other.`,
    );
}

async function share(
  trial: Trial,
  sender: Caster | QuicServer,
  join: (options: SourceOptions) => NetworkSource,
): Promise<void> {
  const name = `aldis-doctor-${randomUUID()}`;
  await sender.add(await trial.pack(300_000, { alias: name }));
  const source = join({
    name,
    station: trial.receiver,
    objectionTo: async () => null,
    updateFolder: null,
    onNote: () => undefined,
  });
  const done = new AbortController();
  const abort = (): void => done.abort();
  if (trial.signal.aborted) abort();
  trial.signal.addEventListener('abort', abort);
  const ends = [sender.run(done.signal), source.acquire(done.signal)];
  try {
    await Promise.race(ends);
  } finally {
    abort();
    await Promise.allSettled(ends);
    source.close();
  }
  await trial.save();
}

async function cast(trial: Trial, oneWay: boolean): Promise<void> {
  requireLoopback();
  const link = new UdpLink({ interface: LOOPBACK });
  const listen = (options: SourceOptions): Listener =>
    new Listener(new UdpLink({ interface: LOOPBACK }), { ...options, oneWay });
  await share(trial, new Caster(trial.sender, link, { oneWay, rate: RATE_MBIT }), listen).finally(() =>
    link.close(),
  );
}

async function serve(trial: Trial): Promise<void> {
  requireLoopback();
  const server = await QuicServer.open(trial.sender, LOOPBACK, 0);
  await share(
    trial,
    server,
    (options) => new Fetcher(parseAddress(server.address, QUIC_PORT), options),
  ).finally(() => server.close());
}

export const NETWORK_TRIALS: CarrierTrial[] = [
  { name: 'multicast', run: (trial) => cast(trial, false) },
  { name: 'one-way', run: (trial) => cast(trial, true) },
  { name: 'QUIC', run: serve },
];
