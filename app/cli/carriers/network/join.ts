// The receiving ends of the network carriers: `listen` and `fetch`.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { AldisError, hasCode } from '../../../../core/errors.ts';
import { toAldisError } from '../../../../core/failures.ts';
import { formatFingerprint } from '../../../../core/identity/fingerprint.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import type { LinkOptions } from '../../../contract/carriers/network.ts';
import { describeReception, QUIC_PORT } from '../../../contract/carriers/network-text.ts';
import { parseAddress } from '../../../main/carriers/network/address.ts';
import { Directory } from '../../../main/carriers/network/directory.ts';
import { listeningLink } from '../../../main/carriers/network/links.ts';
import { Listener } from '../../../main/carriers/network/listener.ts';
import { Fetcher } from '../../../main/carriers/network/quic/fetcher.ts';
import type { NetworkSource, ShareChoice, SourceOptions } from '../../../main/carriers/network/source.ts';
import { type Via, wayOf } from '../../../main/carriers/network/way.ts';
import { positiveNumber, wholeNumber } from '../../option-values.ts';
import { Receiver, type ReceiverOptions, withReceiverOptions } from '../../receiving.ts';
import { define, type Run } from '../../run.ts';
import { until, withLinkOptions } from './options.ts';
import { keep } from './service.ts';

const STATUS_MS = 250;
const LISTING_SECONDS = 2;

interface JoinOptions extends ReceiverOptions, ShareChoice {
  timeout?: number;
}

function hashPrefix(text: string): string {
  if (/^[0-9a-f]{4,64}$/i.test(text)) return text.toLowerCase();
  throw new InvalidArgumentError('It must be 4 to 64 hex digits.');
}

function withJoinOptions(command: Command): Command {
  return withReceiverOptions(command)
    .option('--name <alias>', 'the share’s name')
    .option('--hash <hex>', 'the share’s hash, or the start of it', hashPrefix)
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

async function join(
  run: Run,
  options: JoinOptions,
  via: Via,
  open: (options: SourceOptions) => NetworkSource,
): Promise<void> {
  const { terminal, station, result } = run;
  const { delivery } = station;
  const receiver = await Receiver.open(run, options);
  const source = open({
    ...options,
    station,
    updateFolder: options.update ? options.out : null,
    objectionTo: (fingerprint) => delivery.objectionTo(fingerprint, receiver.policy),
    onNote: (note) => terminal.note(note),
    onFound(transfer): void {
      station.inbox.noteRoute(transfer, 'network', wayOf(via));
      receiver.expect(transfer);
    },
  });
  if (source instanceof Listener) receiver.warmUp();
  const signal = until(run.job.signal, options.timeout);
  try {
    for (;;) {
      const timer = setInterval(() => terminal.status(() => describeReception(source.statistics)), STATUS_MS);
      const acquisition = await source.acquire(signal).finally(() => clearInterval(timer));
      const { transfer } = acquisition;
      try {
        if (!options.update) return void (await receiver.save(transfer));
        const report = await receiver.withSecrets(transfer, (secrets) =>
          acquisition.update(options.out, secrets),
        );
        return await receiver.announce(transfer, report, 'Verified and updated');
      } catch (error) {
        if (hasCode(error, 'stale') && source.passOver(error))
          terminal.note(`${error.message} Waiting for a newer one.`);
        else if (hasCode(error, 'incomplete')) terminal.note(error.message);
        else throw error;
      }
    }
  } catch (thrown) {
    const error = toAldisError(thrown);
    if (!hasCode(error, 'cancelled', 'incomplete')) throw error;
    const { share } = source.statistics;
    if (share === null && source.refusal) throw source.refusal;
    const cause =
      error.code === 'incomplete' ? error.message : run.job.signal.aborted ? 'Stopped.' : 'Timed out.';
    const progress =
      share === null
        ? 'No sender was heard offering that share.'
        : `${Math.floor(100 * share)}% has arrived, and is kept.`;
    throw new AldisError('incomplete', [cause, progress, source.hindrance ?? []].flat().join(' '));
  } finally {
    const { bytesReceived, loss } = source.statistics;
    Object.assign(result, { bytesReceived, loss });
    source.close();
  }
}

async function listShares({ terminal, job, result }: Run, options: JoinOptions & LinkOptions): Promise<void> {
  const link = listeningLink(options);
  try {
    const directory = await new Directory().listenOn(link);
    await sleep(1000 * Math.min(options.timeout ?? LISTING_SECONDS, 3600), undefined, { signal: job.signal });
    const shares = directory.shares();
    result.shares = shares;
    if (shares.length === 0 && link.trouble) throw new AldisError('usage', link.trouble);
    if (shares.length === 0 && link.blindSpot) terminal.note(link.blindSpot);
    terminal.say(shares.length > 0 ? 'Announced, and not yet verified:' : 'No share is being announced.');
    for (const { alias, root, size, fingerprint, isOneWay } of shares) {
      terminal.say(
        `${root.slice(0, 16)}  ${alias ? quote(alias) : '(no name)'}, ${formatBytes(size)}${isOneWay ? ', one-way' : ''}, claims to be from ${formatFingerprint(fingerprint)}`,
      );
    }
  } finally {
    link.close();
  }
}

export function addListen(program: Command): void {
  const command = withJoinOptions(
    withLinkOptions(program.command('listen').description('receive a share that is being cast')),
  )
    .option('--out <dir>', 'where to save')
    .option('--one-way', 'send nothing at all')
    .option('--port <n>', 'take unicast on this port, one way, in place of multicast', wholeNumber(1, 65_535))
    .option('--keep', 'go on after each parcel, saving each once, until stopped')
    .option('--list', 'only list what is being shared');
  const example =
    'aldis listen --interface eth0 --list\naldis listen --interface eth0 --name updates --out mirror --update --from Server\naldis listen --keep --name logs --port 42424 --from Plant --out incoming';
  define(
    command,
    example,
    (run, given: JoinOptions & LinkOptions & { list?: boolean; keep?: boolean; oneWay?: boolean }) => {
      const options = { ...given, oneWay: given.oneWay || given.port !== undefined };
      if (options.list) return listShares(run, options);
      if (!options.out)
        throw new AldisError('usage', 'Give --out DIR, or --list to see what is being shared.');
      if (options.keep) return keep(run, options);
      if (!options.name && !options.hash)
        throw new AldisError('usage', 'Give --name or --hash. --list shows what is being shared.');
      return join(
        run,
        options,
        { link: options, oneWay: options.oneWay },
        (source) => new Listener(listeningLink(options), source),
      );
    },
    { keepsTime: true },
  );
}

export function addFetch(program: Command): void {
  const command = withJoinOptions(program.command('fetch').description('receive a share from “aldis serve”'))
    .argument('<address[:port]>', `the server (default port: ${QUIC_PORT})`)
    .requiredOption('--out <dir>', 'where to save');
  define(
    command,
    'aldis fetch 192.168.1.20 --out received --from Server',
    (run, address: string, options: JoinOptions) =>
      join(
        run,
        options,
        { address },
        (source) =>
          new Fetcher(parseAddress(address, QUIC_PORT), {
            ...source,
            retries: options.timeout ? 'always' : undefined,
          }),
      ),
  );
}
