// The sending ends of the network carriers: `cast` and `serve`.
import { type Command, InvalidArgumentError } from 'commander';
import { MAX_MTU, MIN_MTU } from '../../../../core/net/datagram.ts';
import { normalizeAlias } from '../../../../core/net/groups.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import type { CastOptions, LinkOptions } from '../../../contract/carriers/network.ts';
import { describeCast } from '../../../contract/carriers/network-text.ts';
import { Caster, DEFAULT_RATES } from '../../../main/carriers/network/caster.ts';
import { QuicServer } from '../../../main/carriers/network/quic/server.ts';
import { UdpLink } from '../../../main/carriers/network/udp-link.ts';
import { positiveNumber, wholeNumber } from '../../option-values.ts';
import { unlockOwnKey } from '../../passphrases.ts';
import { define, type Run } from '../../run.ts';
import { type SenderOptions, senderCommand, withParcel } from '../../sending.ts';
import { until, withLinkOptions } from './options.ts';

const STATUS_MS = 250;

interface Share {
  alias: string;
  paths: string[];
  text?: string;
}

interface ShareOptions extends SenderOptions, CastOptions {
  name?: string;
  share?: Share[];
  seconds?: number;
}

function namedShare(text: string, earlier: Share[] = []): Share[] {
  const [, alias, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!alias) throw new InvalidArgumentError('It must look like NAME=PATH.');
  return [...earlier, { alias, paths: [path] }];
}

function shareCommand(program: Command, name: string, summary: string): Command {
  return senderCommand(program, name, summary)
    .option('--name <alias>', 'the name that receivers ask for; without one they use its hash')
    .option('--share <name=path>', 'a further share; may be repeated', namedShare)
    .option('--seconds <s>', 'stop after this long (default: at Ctrl+C)', positiveNumber);
}

/** Packs every share, and sends them until it is stopped. */
async function send(
  run: Run,
  sender: Caster | QuicServer,
  carrier: string,
  paths: string[],
  options: ShareOptions,
): Promise<void> {
  const { terminal, station, result, job } = run;
  const hasOwnShare = paths.length > 0 || options.text !== undefined || !options.share;
  const shares = [
    ...(hasOwnShare ? [{ alias: options.name ?? '', paths, text: options.text }] : []),
    ...(options.share ?? []),
  ];
  const listed: object[] = [];
  async function from(index: number): Promise<void> {
    if (index === shares.length) {
      const timer = setInterval(
        () => terminal.status(() => describeCast(sender.statistics, options.oneWay)),
        STATUS_MS,
      );
      return sender.run(until(job.signal, options.seconds)).finally(() => clearInterval(timer));
    }
    const { alias, paths: own, text } = shares[index];
    await withParcel(run, own, { ...options, text, alias: normalizeAlias(alias) }, async (parcel) => {
      const { root, joinedSize } = parcel.manifest;
      const address = await sender.add(parcel);
      await station.outbox.recordSent(parcel, carrier);
      listed.push({ alias, merkleRoot: root, bytes: joinedSize, address });
      terminal.tell(`Sharing ${alias ? `${quote(alias)}, ` : ''}hash ${root.slice(0, 16)}, at ${address}`);
      await from(index + 1);
    });
  }
  await from(0);
  const { statistics } = sender;
  Object.assign(result, statistics, { shares: listed });
  terminal.say(
    `Stopped, after sending ${formatBytes(statistics.bytesSent)}.${options.oneWay ? '' : ` Receivers that finished: ${statistics.finished}.`}`,
  );
}

export function addCast(program: Command): void {
  const command = withLinkOptions(
    shareCommand(program, 'cast', 'send by multicast to a room, or over a one-way link'),
  )
    .option('--one-way', 'expect no answers: send everything over and over')
    .option(
      '--rate <mbit>',
      `the rate of a one-way link (default: ${DEFAULT_RATES.oneWay}), and otherwise the most to use`,
      positiveNumber,
    )
    .option(
      '--mtu <bytes>',
      'the link’s MTU (default: the interface’s, up to 1500)',
      wholeNumber(MIN_MTU, MAX_MTU),
    );
  define(
    command,
    'aldis cast updates/ --interface eth0 --name updates',
    async (run, paths: string[], options: ShareOptions & LinkOptions) => {
      const link = new UdpLink(options);
      await send(run, new Caster(run.station, link, options), 'multicast', paths, options).finally(() =>
        link.close(),
      );
    },
  );
}

export function addServe(program: Command): void {
  const command = shareCommand(program, 'serve', 'send over a direct, encrypted QUIC link')
    .requiredOption('--host <address>', 'this computer’s IP address to listen on')
    .requiredOption('--port <n>', 'the UDP port; 0 picks a free one', wholeNumber(0, 65_535));
  define(
    command,
    'aldis serve updates/ --host 192.168.1.20 --port 4433',
    async (run, paths: string[], options: ShareOptions & { host: string; port: number }) => {
      await unlockOwnKey(run, options);
      const server = await QuicServer.open(
        run.station,
        options.host === 'localhost' ? '127.0.0.1' : options.host,
        options.port,
      );
      await send(run, server, 'QUIC', paths, options).finally(() => server.close());
    },
  );
}
