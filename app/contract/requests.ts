// All that the renderer may ask of the main process. Parameters are validated there against these schemas.

import * as z from 'zod';
import type { Failure } from '../../core/errors.ts';
import { PROTOCOLS } from '../../core/interop/dot/wrapping.ts';
import type { PrintoutCheck } from '../../core/paper/check.ts';
import { MAX_PAGES, MAX_SPARE_PAGES } from '../../core/paper/sheet.ts';
import { MAX_PACKET_BYTES } from '../../core/parcel/packet.ts';
import type { LumaImage } from '../../core/qr/image.ts';
import type { Frame } from '../../core/screen/frames.ts';
import { MAX_SPEED } from '../../core/screen/speeds.ts';
import type {
  Contact,
  Contents,
  Diagnosis,
  ForeignFinding,
  HiddenPicture,
  HistoryEntry,
  InboxStatus,
  NetworkInterface,
  OwnKey,
  ParcelSummary,
  PicturePlan,
  PrintSummary,
  SaveReport,
  Sender,
} from './model.ts';

const nothing = z.strictObject({});
const text = z.string().max(4096);
const path = z
  .string()
  .min(1)
  .max(32_767)
  .refine((value) => !value.includes('\0'));
const paths = z.array(path).min(1).max(100_000);
const passphrase = z.string().min(1).max(4096);
const fingerprint = z.string().regex(/^[0-9a-f]{40}$/);
const speed = z.int().min(1).max(MAX_SPEED);
const bytes = (most: number) =>
  z.custom<Uint8Array>((value) => value instanceof Uint8Array && value.length <= most);
const transfer = { id: z.string().regex(/^[0-9a-f]{24}$/) };
const opening = { ...transfer, passphrase: passphrase.optional() };

const pageChoices = {
  density: z.enum(['standard', 'dense']),
  spare: z.int().min(0).max(MAX_SPARE_PAGES).optional(),
};

const linkSchema = z.strictObject({
  interface: text.min(1),
  ipv6: z.boolean(),
  loopback: z.boolean(),
  hops: z.int().min(1).max(255),
});
const multicastSchema = z.strictObject({
  link: linkSchema,
  oneWay: z.boolean(),
  rate: z.number().min(0.01).max(100_000).optional(),
});
const quicSchema = z.strictObject({ host: text, port: z.int().min(0).max(65_535) });

const point = z.object({ x: z.number(), y: z.number() });
const sighting = z.object({ corners: z.tuple([point, point, point, point]), size: z.number() });
const readingSchema = z.object({
  width: z.number(),
  height: z.number(),
  codes: z.array(sighting.extend({ bytes: bytes(MAX_PACKET_BYTES) })).max(4096),
  unread: z.array(sighting).max(4096),
});

export const settingsSchema = z.object({
  /** The camera's label. Its id would change with the browser host's port. */
  camera: text,
  speed,
  saveFolder: z.string().max(32_767),
  contactsOnly: z.boolean(),
  flickerAccepted: z.boolean(),
});
export type Settings = z.infer<typeof settingsSchema>;

export const requestSchemas = {
  'app.info': nothing,
  'app.settings': settingsSchema.partial(),
  /** `progress` is from 0 to 1, or null when it has no end. */
  'app.activity': z.strictObject({ busy: z.boolean(), progress: z.number().min(0).max(1).nullable() }),

  'disk.choose': z.strictObject({
    mode: z.enum(['files', 'folder', 'save']),
    title: text,
    start: z.string().max(32_767),
  }),
  'disk.list': z.strictObject({ path }),
  'disk.reveal': z.strictObject({ path }),
  /** For files that the page holds but cannot name on disk. `bytes` is null for a folder. */
  'upload.write': z.strictObject({
    batch: z.uuid(),
    path,
    mtime: z.number().min(0).max(8e15),
    bytes: bytes(2 ** 22).nullable(),
  }),
  'upload.paths': z.strictObject({ batch: z.uuid() }),
  'upload.discard': z.strictObject({ batch: z.uuid() }),

  'send.prepare': z.strictObject({
    source: z.union([
      z.strictObject({ paths }),
      z.strictObject({
        text: z
          .string()
          .min(1)
          .max(2 ** 22),
      }),
    ]),
    encryption: z.union([
      z.null(),
      z.strictObject({ passphrase }),
      z.strictObject({ to: z.array(fingerprint).min(1).max(100) }),
    ]),
  }),
  'send.clear': nothing,
  'screen.frames': z.strictObject({
    speed,
    width: z.int().min(1).max(16_384),
    height: z.int().min(1).max(16_384),
    count: z.int().min(1).max(16),
  }),

  'paper.plan': z.strictObject(pageChoices),
  /** Builds the PDF, which the next two then show and save. */
  'paper.build': z.strictObject({ ...pageChoices, title: text, paper: z.enum(['a4', 'letter']) }),
  'paper.page': z.strictObject({ page: z.int().min(0).max(MAX_PAGES), dpi: z.int().min(30).max(600) }),
  'paper.save': z.strictObject({ path }),
  'paper.printed': nothing,
  'picture.plan': z.strictObject({ covers: paths }),
  'picture.hide': z.strictObject({ covers: paths, path }),
  'picture.thumbnail': z.strictObject({ path }),
  'file.save': z.strictObject({ path }),

  'net.interfaces': nothing,
  /** Adds the prepared parcel to what is being shared. `via` is for the first share; the rest follow it. */
  'net.share': z.strictObject({ alias: text, via: z.union([multicastSchema, quicSchema]).optional() }),
  'net.unshare': z.strictObject({ key: z.uuid() }),
  /** Lists shares as events, until it is cancelled. */
  'net.browse': z.strictObject({ link: linkSchema }),
  /** Without `update`, it ends with the parcel in the inbox. With it, it ends with the folder updated. */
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

  /** Makes the prepared file into another tool's format, which the next two then show and write. */
  'foreign.make': z.strictObject({
    format: z.enum(['frame', 'chain', 'nested', 'binary', 'attestation', 'chunks']),
    protocol: z.enum(PROTOCOLS),
  }),
  'foreign.codes': nothing,
  'foreign.write': z.strictObject({ path, cover: path.optional() }),
  /** Looks at all that has been read and is not Aldis's. */
  'foreign.recognise': z.strictObject({
    blsKey: z
      .string()
      .regex(/^[0-9a-f]{192}$/)
      .optional(),
  }),
  'foreign.save': z.strictObject({ key: text, folder: path, acceptsUnverified: z.boolean() }),
  'foreign.checkFile': z.strictObject({ key: text, path }),
  'foreign.clear': nothing,

  'selfTest.start': nothing,
  'selfTest.frame': nothing,
  'selfTest.stop': nothing,

  'receive.codes': z.strictObject({ codes: z.array(bytes(MAX_PACKET_BYTES)).max(4096) }),
  'receive.files': z.strictObject({ paths, passphrase: passphrase.optional() }),
  'receive.check': z.strictObject({ paths }),
  /** The page will answer each `video` event: by reading the file, reporting its frames, and ending. */
  'video.offer': nothing,
  'video.read': z.strictObject({ key: z.uuid(), offset: z.int().min(0) }),
  'video.frame': z.strictObject({ key: z.uuid(), share: z.number().min(0).max(1), reading: readingSchema }),
  'video.end': z.strictObject({ key: z.uuid(), failure: text.optional() }),

  'doctor.run': nothing,
  'doctor.picture': nothing,

  'inbox.status': nothing,
  'inbox.examine': z.strictObject(opening),
  'inbox.save': z.strictObject({ ...opening, folder: path }),
  'inbox.salvage': z.strictObject({ ...transfer, folder: path }),
  'inbox.discard': z.strictObject(transfer),
  'inbox.dismiss': z.strictObject({ id: text }),
  'inbox.discardUnclaimed': nothing,
  'outbox.status': nothing,
  'outbox.clear': nothing,
  'history.list': nothing,
  'history.export': z.strictObject({ path }),

  'keys.list': nothing,
  'keys.rename': z.strictObject({ name: text }),
  'keys.unlock': z.strictObject({ passphrase }),
  'keys.setPassphrase': z.strictObject({ passphrase: passphrase.nullable() }),
  'keys.exportPublic': z.strictObject({ path }),
  'keys.exportBackup': z.strictObject({ path, passphrase, onPaper: z.boolean() }),
  'keys.importBackup': z.strictObject({ path, passphrase }),
  'keys.readCard': z.union([z.strictObject({ text: z.string().max(65_536) }), z.strictObject({ path })]),
  'keys.trust': z.strictObject({ key: z.string().max(65_536), name: text }),
  'keys.forget': z.strictObject({ fingerprint }),
};

export interface AppInfo {
  host: 'electron' | 'browser';
  version: string;
  settings: Settings;
  /** Where files are saved until the user chooses. */
  defaultFolder: string;
  separator: string;
}

export interface FolderListing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; isFolder: boolean }[];
}

export interface ReadSummary {
  framesRead: number;
  codes: number;
  /** Aldis packets among them, new or not. */
  packets: number;
  /** The transfers whose manifests these files carried. */
  parcels: string[];
  notes: string[];
  failures: Failure[];
  /** Set when no packet was found. */
  whyNothing: string | null;
  /** A picture among them may hide something under a passphrase. */
  mayNeedPassphrase: boolean;
  /** Something was read that may be another tool's format. */
  hasNewForeign: boolean;
}

export interface KeyList {
  own: OwnKey;
  contacts: Contact[];
}

export interface Results {
  'app.info': AppInfo;
  'app.settings': Settings;
  /** Null where the host has no dialogs of its own. */
  'disk.choose': string[] | null;
  'disk.list': FolderListing;
  'upload.paths': string[];
  'send.prepare': ParcelSummary;
  'screen.frames': Frame[];
  'paper.plan': PrintSummary;
  'paper.build': PrintSummary;
  /** These two are PNG files. */
  'paper.page': Uint8Array;
  'picture.thumbnail': Uint8Array;
  'picture.plan': PicturePlan;
  'picture.hide': HiddenPicture[];
  /** The file's size. */
  'file.save': number;
  /** `quicProblem` says why QUIC is off. */
  'net.interfaces': { interfaces: NetworkInterface[]; quicProblem: string | null };
  'net.receive': { sender: Sender; report: SaveReport } | null;
  'foreign.make': { size: number; codes: number; blsKey: string | null };
  'foreign.codes': { codes: Uint8Array[]; level: 'L' | 'M' };
  'foreign.recognise': ForeignFinding[];
  /** Where it was saved. */
  'foreign.save': string;
  'foreign.checkFile': boolean;
  'receive.codes': { hasNewForeign: boolean };
  /** The sample's id. */
  'selfTest.start': string;
  'selfTest.frame': LumaImage;
  'receive.files': ReadSummary;
  'receive.check': PrintoutCheck & { sender: Sender | null; notes: string[] };
  'video.read': Uint8Array;
  'doctor.run': Diagnosis;
  /** A PNG file of a code, one pixel a module. */
  'doctor.picture': Uint8Array;
  'inbox.status': InboxStatus;
  'inbox.examine': Contents;
  'inbox.save': SaveReport;
  'inbox.salvage': SaveReport & { missing: string[] };
  'outbox.status': { count: number; bytes: number };
  'history.list': HistoryEntry[];
  'keys.list': KeyList;
  /** Where the identity that was replaced is kept. */
  'keys.importBackup': string | null;
  'keys.readCard': { key: string; fingerprint: string; claimedName: string };
}

export type Method = keyof typeof requestSchemas;
export type Params<M extends Method> = z.infer<(typeof requestSchemas)[M]>;
// biome-ignore lint/suspicious/noConfusingVoidType: handlers of these methods return nothing
export type Result<M extends Method> = M extends keyof Results ? Results[M] : void;
