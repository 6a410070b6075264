// What the main process reports, to the app and to the command alike.

import type { Failure } from '../../core/errors.ts';
import type { Finding } from '../../core/interop/findings.ts';
import type { PrintoutCoverage } from '../../core/paper/coverage.ts';
import type { Density, Paper } from '../../core/paper/sheet.ts';
import type { Entry } from '../../core/parcel/entry.ts';
import type { Load } from '../../core/screen/layout.ts';
import type { FOREIGN_FORMATS } from './foreign-formats.ts';

export interface Progress {
  label: string;
  done: number;
  /** 0 when the end is not known. */
  total: number;
}

export interface JobOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Who signed, as far as this computer knows. `name` is the one that the user gave, never the sender's claim. */
export type Sender = { fingerprint: string } & (
  | { trust: 'contact' | 'self'; name: string }
  | { trust: 'unknown' }
);

export interface ParcelSummary extends Load {
  id: string;
  /** The names at the top level. */
  names: string[];
  entryCount: number;
  contentBytes: number;
  /** After compression and encryption. */
  packedBytes: number;
  encrypted: boolean;
  /** It holds something that not everyone may read, and is not encrypted. */
  needsPrivacy: boolean;
  /** It was sealed earlier and taken from the outbox, so receivers keep their progress. */
  resumed: boolean;
  notes: string[];
}

export interface TransferStatus {
  id: string;
  sender: Sender;
  /** The sender's own word, and no more. */
  alias: string;
  signedAt: number;
  encrypted: boolean;
  entryCount: number;
  size: number;
  /** Counts only symbols that bring the end nearer. */
  bytesHeld: number;
  bytesMissing: number;
  /** How full each block is, from 0 to 1. Long lists are averaged down. */
  blocks: number[];
  isComplete: boolean;
  canSalvage: boolean;
  lastSeen: number;
  /** When its own manifest last came in, or 0 if it was left by an earlier run. */
  announcedAt: number;
}

/** A parcel that was refused before it became a transfer. */
export interface Refusal extends Failure {
  id: string;
}

export interface InboxStatus {
  transfers: TransferStatus[];
  refusals: Refusal[];
  printouts: PrintoutCoverage[];
  /** Data whose manifest has not arrived. */
  unclaimedBytes: number;
  /** Half-saved folders, perhaps decrypted, that lie on a disk which would not let them be removed. */
  leftovers: string[];
  /** Why progress cannot be stored just now. */
  problem: string | null;
}

export interface Contents {
  /** The first thousand. */
  entries: Pick<Entry, 'path' | 'type' | 'size'>[];
  entryCount: number;
  contentBytes: number;
  /** The text, when the parcel is a typed message. */
  message: string | null;
}

/** Its entries and counts are of what was saved, without what was left out. */
export interface SaveReport extends Contents {
  /** Where each top-level entry now is. */
  paths: string[];
  /** What was renamed, stripped or left out. */
  notes: string[];
}

export interface OwnKey {
  name: string;
  fingerprint: string;
  /** The public key as text. */
  card: string;
  ageRecipient: string;
  hasPassphrase: boolean;
  isLocked: boolean;
}

export interface Contact {
  name: string;
  fingerprint: string;
  /** False for a contact known only by fingerprint. */
  canEncrypt: boolean;
}

export interface HistoryEntry {
  /** ISO 8601. */
  time: string;
  direction: 'sent' | 'received';
  /** Sent: the carrier. Received: `saved`, `updated` or `salvaged`. */
  how: string;
  parcelId: string;
  signer: string;
  /** The signer's two public keys, in hex. */
  signerKeys: string;
  sha256: string;
  merkleRoot: string;
  size: number;
  encrypted: boolean;
  /** Sent: the top-level names. Received: where they were saved. */
  paths: string[];
}

export interface PrintOptions {
  title: string;
  density: Density;
  paper: Paper;
  /** Left out, it is about a fifth of the pages. */
  spare?: number;
}

export interface PrintSummary {
  pages: number;
  spare: number;
}

export interface PicturePlan {
  /** In bytes, for each cover. */
  capacities: number[];
  bytesNeeded: number;
  /** Null when all of them together are too small. */
  coversNeeded: number | null;
}

export interface HiddenPicture {
  cover: string;
  path: string;
}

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
  /** Lets receivers on this same computer hear. */
  loopback?: boolean;
  mtu?: number;
}

export interface CastOptions {
  oneWay?: boolean;
  /** In megabits a second: the rate of a one-way link, and otherwise the most to use. */
  rate?: number;
}

/** Shares are from 0 to 1, and null where a carrier cannot know them. */
export interface CastStatistics {
  bytesSent: number;
  bytesPerSecond: number;
  loss: number | null;
  repairShare: number | null;
  receivers: number;
  finished: number;
}

export interface Sharing {
  /** The interface or address, in words. */
  via: string;
  isOneWay: boolean;
  statistics: CastStatistics;
  shares: { key: string; alias: string; root: string; size: number; address: string }[];
}

export interface ReceiveStatistics {
  bytesReceived: number;
  bytesPerSecond: number;
  loss: number | null;
  /** How much of the parcel is here; null until one has been found. */
  share: number | null;
}

export type ForeignFormat = keyof typeof FOREIGN_FORMATS;

export interface ForeignFinding extends Pick<Finding, 'format' | 'verdict' | 'statements' | 'signer'> {
  key: string;
  /** Null unless the signer is the user or a contact. */
  sender: Sender | null;
  canSave: boolean;
  /** It is one record that wraps nothing, as an attestation is. */
  mayAttest: boolean;
}

/** One carrier's trial in this installation. */
export interface Check {
  name: string;
  ok: boolean;
  seconds: number;
  /** Null when it passed. */
  problem: string | null;
}

export interface Diagnosis {
  /** Versions and platform, for a bug report. */
  runtime: string;
  checks: Check[];
  /** What no carrier needs, but would add something. */
  missing: string[];
}
