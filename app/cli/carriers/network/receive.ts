// The receiving ends of the network carriers: `listen` and `fetch`.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { AldisError, hasCode } from '../../../../core/errors.ts';
import { toAldisError } from '../../../../core/failures.ts';
import { formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import type { OfferFilter } from '../../../../core/net/groups.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import type { LinkOptions } from '../../../contract/carriers/network.ts';
import { describeReception, QUIC_PORT } from '../../../contract/carriers/network-text.ts';
import { openReceiveLink } from '../../../main/carriers/network/link/open-link.ts';
import { OfferDirectory } from '../../../main/carriers/network/receive/directory.ts';
import type { Download } from '../../../main/carriers/network/receive/download.ts';
import {
  collectAndSave,
  openSource,
  type ReceiveEndpoint,
} from '../../../main/carriers/network/receive/receive.ts';
import { positiveNumber, wholeNumber } from '../../option-values.ts';
import { Receiver, type ReceiverOptions, withReceiverOptions } from '../../receiving.ts';
import { type CommandContext, defineAction } from '../../run.ts';
import { withLinkOptions, withTimeLimit } from './common.ts';
import { keepReceiving } from './service.ts';

const LISTING_SECONDS = 2;

interface NetworkReceiveOptions extends ReceiverOptions, OfferFilter {
  timeout?: number;
}

function hashPrefix(text: string): string {
  if (/^[0-9a-f]{4,64}$/i.test(text)) return text.toLowerCase();
  throw new InvalidArgumentError('It must be 4 to 64 hex digits.');
}

function withNetworkReceiveOptions(command: Command): Command {
  return withReceiverOptions(command)
    .option('--name <alias>', 'the offer’s name')
    .option('--hash <hex>', 'the offer’s hash, or the start of it', hashPrefix)
    .option(
      '--update',
      'fetch only what differs, and replace those files; needs --from, unless that sender sent them before',
    )
    .option(
      '--timeout <s>',
      'keep trying for this long, and then stop, keeping the progress',
      positiveNumber,
    );
}

async function receive(
  run: CommandContext,
  endpoint: ReceiveEndpoint,
  options: NetworkReceiveOptions,
): Promise<void> {
  const { terminal, station, result } = run;
  const receiver = await Receiver.open(run, options);
  const source = openSource(endpoint, {
    station,
    name: options.name,
    hash: options.hash,
    updateFolder: options.update ? options.out : null,
    retries: options.timeout ? 'always' : undefined,
    policyViolation: (fingerprint) => station.delivery.policyViolation(fingerprint, receiver.policy),
    onNote: terminal.note,
    onFound: (transfer) => receiver.unpackEarly(transfer),
  });
  async function save(download: Download): Promise<void> {
    const { transfer } = download;
    if (!options.update) return void (await receiver.save(transfer));
    const report = await receiver.withSecrets(transfer, (secrets) => download.update(options.out, secrets));
    await receiver.reportSaved(transfer, report, 'Verified and updated');
  }
  try {
    // `listen` usually waits for its sender, where `fetch` gets data at once.
    if ('link' in endpoint) receiver.warmUp();
    await collectAndSave(source, {
      signal: withTimeLimit(run.job.signal, options.timeout),
      save,
      onNote: terminal.note,
      showProgress: () => terminal.status(() => describeReception(source.statistics)),
    });
  } catch (thrown) {
    const error = toAldisError(thrown);
    if (!hasCode(error, 'cancelled', 'incomplete')) throw error;
    const { share: fraction } = source.statistics;
    if (fraction === null && source.refusal) throw source.refusal;
    const cause =
      error.code === 'incomplete' ? error.message : run.job.signal.aborted ? 'Stopped.' : 'Timed out.';
    const progress =
      fraction === null
        ? 'No sender was heard with that offer.'
        : `${Math.floor(100 * fraction)}% has arrived, and is kept.`;
    throw new AldisError('incomplete', [cause, progress, source.stallReason ?? []].flat().join(' '));
  } finally {
    const { bytesReceived, loss } = source.statistics;
    Object.assign(result, { bytesReceived, loss });
    source.close();
  }
}

async function listOffers(
  { terminal, job, result }: CommandContext,
  options: NetworkReceiveOptions & LinkOptions,
): Promise<void> {
  const link = openReceiveLink({ link: options });
  try {
    const directory = await OfferDirectory.listenOn(link);
    await sleep(1000 * Math.min(options.timeout ?? LISTING_SECONDS, 3600), undefined, { signal: job.signal });
    const offers = directory.list();
    result.shares = offers;
    if (offers.length === 0 && link.trouble) throw new AldisError('usage', link.trouble);
    if (offers.length === 0 && link.familyWarning) terminal.note(link.familyWarning);
    terminal.print(offers.length > 0 ? 'Announced, and not yet verified:' : 'No offer is being announced.');
    for (const { alias, root, size, fingerprint, isOneWay } of offers) {
      terminal.print(
        `${root.slice(0, 16)}  ${alias ? quote(alias) : '(no name)'}, ${formatBytes(size)}${isOneWay ? ', one-way' : ''}, claims to be from ${formatFingerprint(fingerprint)}`,
      );
    }
  } finally {
    link.close();
  }
}

export function addListen(program: Command): void {
  const command = withNetworkReceiveOptions(
    withLinkOptions(program.command('listen').description('receive an offer that is being cast')),
  )
    .option('--out <dir>', 'where to save')
    .option('--one-way', 'send nothing at all')
    .option('--port <n>', 'take unicast on this port, one way, in place of multicast', wholeNumber(1, 65_535))
    .option('--keep', 'go on after each parcel, saving each once, until stopped')
    .option('--list', 'only list what is being shared');
  const example =
    'aldis listen --interface eth0 --list\naldis listen --interface eth0 --name updates --out mirror --update --from Server\naldis listen --keep --name logs --port 42424 --from Plant --out incoming';
  defineAction(
    command,
    example,
    (
      run,
      options: NetworkReceiveOptions & LinkOptions & { list?: boolean; keep?: boolean; oneWay?: boolean },
    ) => {
      const endpoint = { link: options, oneWay: options.oneWay };
      if (options.list) return listOffers(run, options);
      if (!options.out)
        throw new AldisError('usage', 'Give --out DIR, or --list to see what is being shared.');
      if (options.keep) return keepReceiving(run, endpoint, options);
      if (!options.name && !options.hash)
        throw new AldisError('usage', 'Give --name or --hash. --list shows what is being shared.');
      return receive(run, endpoint, options);
    },
    { isRealTime: true },
  );
}

export function addFetch(program: Command): void {
  const command = withNetworkReceiveOptions(
    program.command('fetch').description('receive an offer from “aldis serve”'),
  )
    .argument('<address[:port]>', `the server (default port: ${QUIC_PORT})`)
    .requiredOption('--out <dir>', 'where to save');
  defineAction(
    command,
    'aldis fetch 192.168.1.20 --out received --from Server',
    (run, address: string, options: NetworkReceiveOptions) => receive(run, { address }, options),
  );
}
