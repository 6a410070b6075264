// The doctor's network checks. They use the loopback interface only, so nothing leaves this computer.
import { randomUUID } from 'node:crypto';
import { AldisError, throwIfCancelled } from '../../../../core/errors.ts';
import { runTogether } from '../../../../core/net/loops.ts';
import type { CarrierTrial, Trial } from '../trial.ts';
import { listInterfaces } from './link/addresses.ts';
import { collectAndSave, openSource } from './receive/receive.ts';
import { addOffer, openSender, type SendEndpoint } from './send/send.ts';

const LOOPBACK = '127.0.0.1';
const MULTICAST = { link: { interface: LOOPBACK }, rate: 20 };

async function sendSample(trial: Trial, endpoint: SendEndpoint): Promise<void> {
  if (!listInterfaces().some(({ addresses }) => addresses.some(({ address }) => address === LOOPBACK)))
    throw new AldisError(
      'io',
      `The loopback interface, ${LOOPBACK}, is not up, and the check uses no other.`,
    );
  const name = `aldis-doctor-${randomUUID()}`;
  const onNote = (): void => undefined;
  const sender = await openSender(trial.sender, endpoint);
  try {
    const address = await addOffer(trial.sender, sender, await trial.pack(300_000, { alias: name }));
    const source = openSource('host' in endpoint ? { address } : endpoint, {
      name,
      station: trial.receiver,
      policyViolation: async () => null,
      updateFolder: null,
      onNote,
    });
    await runTogether(trial.signal, [
      (signal) => sender.run(signal),
      (signal) => collectAndSave(source, { signal, save: () => trial.save(), onNote }),
    ]).finally(() => source.close());
    throwIfCancelled(trial.signal);
  } finally {
    await sender.close();
  }
}

export const NETWORK_TRIALS: CarrierTrial[] = [
  { name: 'multicast', run: (trial) => sendSample(trial, MULTICAST) },
  { name: 'one-way', run: (trial) => sendSample(trial, { ...MULTICAST, oneWay: true }) },
  { name: 'QUIC', run: (trial) => sendSample(trial, { host: LOOPBACK, port: 0 }) },
];
