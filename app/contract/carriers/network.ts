import * as z from 'zod';
import type { Failure } from '../../../core/errors.ts';
import type { Announcement } from '../../../core/net/datagram.ts';
import type { SaveReport, Sender } from '../../../core/station/model.ts';
import { fingerprint, noParams, passphrase, path, text } from '../fields.ts';
import { encryptionSchema } from '../send.ts';
import type { DiodeEvent } from './diode.ts';

export interface NetworkInterface {
  name: string;
  isLoopback: boolean;
  addresses: { address: string; family: 'IPv4' | 'IPv6'; scope: number }[];
}

export interface LinkOptions {
  /** May be left out when there is only one. */
  interface?: string;
  ipv6?: boolean;
  hops?: number;
  /** Lets receivers on this same computer receive the multicast too. */
  loopback?: boolean;
  mtu?: number;
  /** A sender's HOST[:PORT], for unicast in place of multicast. */
  address?: string;
  /** A listener's port, for unicast in place of multicast. */
  port?: number;
}

export interface CastOptions {
  /** In megabits a second: the rate of a one-way link, and otherwise the most to use. */
  rate?: number;
  /** How many whole passes a one-way link gives each offer. */
  passes?: number;
}

/** `loss` and `repairShare` are fractions from 0 to 1, and are null where a carrier cannot know them. */
export interface SendStatistics {
  bytesSent: number;
  bytesPerSecond: number;
  loss: number | null;
  repairShare: number | null;
  receivers: number;
  finished: number;
  /** Whole passes that every offer has had, on a one-way link. */
  passes: number | null;
  /** Why nothing is leaving just now. */
  trouble: string | null;
}

export interface SendStatus {
  /** The interface or address, in words. */
  via: string;
  isOneWay: boolean;
  statistics: SendStatistics;
  shares: { key: string; alias: string; root: string; size: number; address: string }[];
}

export interface ReceiveStatistics {
  bytesReceived: number;
  bytesPerSecond: number;
  loss: number | null;
  /** The fraction of the parcel that is here. Null until an offer has been found. */
  share: number | null;
}

const linkSchema = z.strictObject({
  interface: text.min(1).optional(),
  address: text.min(1).optional(),
  port: z.int().min(1).max(65_535).optional(),
  ipv6: z.boolean(),
  loopback: z.boolean(),
  hops: z.int().min(1).max(255),
});
const multicastSchema = z.strictObject({
  link: linkSchema,
  oneWay: z.boolean(),
  rate: z.number().min(0.01).max(100_000).optional(),
  passes: z.int().min(1).max(1_000_000).optional(),
});
const quicSchema = z.strictObject({ host: text, port: z.int().min(0).max(65_535) });

export const networkRequests = {
  'net.interfaces': noParams,
  /** Offers the prepared parcel. The first offer needs `via`, and later offers use the same network. */
  'net.share': z.strictObject({ alias: text, via: z.union([multicastSchema, quicSchema]).optional() }),
  /** The two ends of a diode. Each sends `diode` events until it is cancelled. */
  'net.watch': z.strictObject({
    folder: path,
    name: text.min(1).optional(),
    via: multicastSchema,
    encryption: encryptionSchema,
  }),
  'net.keep': z.strictObject({
    folder: path,
    name: text.min(1),
    via: z.strictObject({ link: linkSchema, oneWay: z.boolean() }),
    from: fingerprint.optional(),
    passphrase: passphrase.optional(),
  }),
  'net.unshare': z.strictObject({ key: z.uuid() }),
  /** Sends `directory` events, which list the announced offers, until it is cancelled. */
  'net.browse': z.strictObject({ link: linkSchema }),
  /** Ends with the parcel in the inbox or, given `update`, with the folder updated. */
  'net.receive': z.strictObject({
    via: z.union([
      z.strictObject({ link: linkSchema, oneWay: z.boolean() }),
      z.strictObject({ address: text }),
    ]),
    name: text.optional(),
    hash: z
      .string()
      .regex(/^[0-9a-f]{4,64}$/)
      .optional(),
    from: fingerprint.optional(),
    update: z.strictObject({ folder: path, passphrase: passphrase.optional() }).optional(),
  }),
};

interface Results {
  /** `quicProblem` says why QUIC is off. */
  'net.interfaces': { interfaces: NetworkInterface[]; quicProblem: string | null };
  'net.receive': { sender: Sender; report: SaveReport } | null;
}

declare module '../requests.ts' {
  interface Contract extends RequestGroup<typeof networkRequests, Results> {}
}

declare module '../messages.ts' {
  interface Events {
    /** `sharing` is null once sending has ended, and `last` then has the final statistics. */
    sharing: { sharing: SendStatus | null; failure?: Failure; last?: SendStatistics };
    diode: { end: 'watch' | 'keep'; happened: DiodeEvent; time: number };
    directory: { shares: Announcement[] };
    reception: { statistics: ReceiveStatistics; notes: string[] };
  }
}
