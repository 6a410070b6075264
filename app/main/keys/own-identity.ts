import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { fromHex, toHex } from '../../../core/bytes.ts';
import { AldisError, hasCode } from '../../../core/errors.ts';
import { fingerprintOf } from '../../../core/identity/fingerprint.ts';
import {
  ageRecipient,
  createIdentity,
  type Identity,
  type PublicKeys,
} from '../../../core/identity/identity.ts';
import { decodeKeyCard, encodeKeyCard, type KeyCard } from '../../../core/identity/key-text.ts';
import { quote } from '../../../core/text.ts';
import type { OwnKey } from '../../contract/model.ts';
import {
  moveUnlessPresent,
  readIfPresent,
  remove,
  scratchPath,
  sweepScratch,
  syncFolder,
  writeAtomically,
} from '../disk.ts';
import { homeFolder } from '../home.ts';
import { readJson, writeJson } from '../json-file.ts';
import { type Output, requireReplaceable, writeOutput } from '../output.ts';
import { runJob } from '../workers/task-worker.ts';
import { checkedName } from './key-name.ts';

const DEFAULT_NAME = 'Unnamed';

const fileSchema = z.object({
  version: z.literal(1),
  card: z.string(),
  secret: z.union([z.object({ seed: z.string().regex(/^[0-9a-f]{64}$/) }), z.object({ locked: z.string() })]),
});
type IdentityFile = z.infer<typeof fileSchema>;

function unlockedFile(identity: Identity, name: string): IdentityFile {
  return { version: 1, card: encodeKeyCard(identity, name), secret: { seed: toHex(identity.seed) } };
}

function damaged(path: string, how: string): AldisError {
  return new AldisError(
    'malformed',
    `Your identity, ${quote(path)}, is damaged: ${how}. Restore a backup, in the app or with “aldis key import FILE”.`,
  );
}

/** The user's identity, made on first use. Its secret never leaves the main process unencrypted. */
export class OwnIdentity {
  /** Where this process has written backups. */
  readonly backupsWritten: string[] = [];
  private readonly folder: string;
  private readonly path: string;
  /** By fingerprint. */
  private readonly unlocked = new Map<string, Identity>();
  /** Checking a card's signature takes a millisecond or two, and status is asked for often. */
  private decoded: (KeyCard & { card: string }) | undefined;
  private derived: { seed: string; identity: Identity } | undefined;

  constructor(home: string) {
    this.folder = homeFolder(home, 'keys');
    this.path = join(this.folder, 'identity.json');
    sweepScratch(this.folder);
  }

  get publicKeys(): PublicKeys {
    return this.cardOf(this.read()).keys;
  }

  describe(): OwnKey {
    const file = this.read();
    const { keys, claimedName } = this.cardOf(file);
    const hasPassphrase = 'locked' in file.secret;
    return {
      name: claimedName,
      fingerprint: fingerprintOf(keys),
      card: file.card,
      ageRecipient: ageRecipient(keys),
      hasPassphrase,
      isLocked: hasPassphrase && !this.secretOf(file),
    };
  }

  secret(): Identity {
    const identity = this.secretOf(this.read());
    if (!identity) throw new AldisError('locked', 'Your private key is locked. It needs its passphrase.');
    return identity;
  }

  /** This identity and those it replaced, as far as they are unlocked. Old parcels may be meant for any. */
  decryptionIdentities(): Identity[] {
    return this.allFiles().flatMap(({ file }) => this.secretOf(file) ?? []);
  }

  get hasLockedKeys(): boolean {
    return this.allFiles().some(({ file }) => !this.secretOf(file));
  }

  /** Unlocks each key that has this passphrase. It is wrong if none has, or if the present key stays locked. */
  async unlock(passphrase: string): Promise<void> {
    const locked = this.allFiles().flatMap(({ path, file }) =>
      'locked' in file.secret && !this.secretOf(file) ? [{ path, file, backup: file.secret.locked }] : [],
    );
    const before = this.unlocked.size;
    for (const { path, file, backup } of locked) {
      try {
        const { identity } = await runJob('unlockIdentity', { backup, passphrase });
        this.requireMatch(path, file, identity);
        this.unlocked.set(fingerprintOf(identity.publicKeys), identity);
      } catch (error) {
        if (!hasCode(error, 'wrong-passphrase') && path === this.path) throw error;
      }
    }
    if (locked.length > 0 && (this.unlocked.size === before || this.describe().isLocked))
      throw new AldisError('wrong-passphrase', 'The passphrase of your key is wrong.');
  }

  /** Null removes the passphrase. Keys that were set aside get the same, so that none is left lying open. */
  async setPassphrase(passphrase: string | null): Promise<void> {
    this.secret();
    for (const { path, file } of this.allFiles()) {
      const identity = this.secretOf(file);
      if (!identity) continue;
      const name = this.cardOf(file).claimedName;
      const changed = unlockedFile(identity, name);
      if (passphrase !== null)
        changed.secret = { locked: await runJob('lockIdentity', { identity, name, passphrase }) };
      this.unlocked.set(fingerprintOf(identity.publicKeys), identity);
      writeJson(path, changed);
    }
  }

  rename(name: string): void {
    writeJson(this.path, { ...this.read(), card: encodeKeyCard(this.secret(), checkedName(name)) });
  }

  backup(passphrase: string): Promise<string> {
    return runJob('lockIdentity', { identity: this.secret(), name: this.describe().name, passphrase });
  }

  async writeBackup(output: Output, passphrase: string, onPaper: boolean): Promise<void> {
    const backup = await this.backup(passphrase);
    const secret = { ...output, isPrivate: true };
    requireReplaceable(output);
    this.backupsWritten.push(output.path);
    // The page's layout fits Letter as well.
    if (onPaper) await runJob('printBackup', { ...this.describe(), output: secret, backup, paper: 'a4' });
    else await writeOutput(secret, backup);
  }

  /** Becomes the identity in a backup. Returns where the one it replaces is kept, if it differs or is damaged. */
  async restore(backup: string, passphrase: string): Promise<string | null> {
    const { identity, name } = await runJob('unlockIdentity', { backup, passphrase });
    const bytes = readIfPresent(this.path);
    const current = this.intact(this.path);
    const fingerprint = current && fingerprintOf(this.cardOf(current).keys);
    let keptAt: string | null = null;
    if (bytes && !current) keptAt = join(homeFolder(this.folder, 'damaged'), `identity-${Date.now()}.json`);
    else if (current && fingerprint !== fingerprintOf(identity.publicKeys))
      keptAt = join(homeFolder(this.folder, 'retired'), `${fingerprint}.json`);
    if (bytes && keptAt) writeAtomically(keptAt, bytes);
    writeJson(this.path, unlockedFile(identity, name));
    return keptAt;
  }

  /** A retired key that is damaged opens nothing, but must not stop the others. */
  private allFiles(): { path: string; file: IdentityFile }[] {
    const folder = homeFolder(this.folder, 'retired');
    const retired = readdirSync(folder)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(folder, name));
    return [
      { path: this.path, file: this.read() },
      ...retired.flatMap((path) => {
        const file = this.intact(path);
        return file ? [{ path, file }] : [];
      }),
    ];
  }

  private intact(path: string): IdentityFile | null {
    try {
      return this.checked(path);
    } catch (error) {
      if (hasCode(error, 'malformed')) return null;
      throw error;
    }
  }

  /** Null when there is no such file. */
  private checked(path: string): IdentityFile | null {
    let file: IdentityFile | null;
    try {
      file = readJson(path, fileSchema);
      if (file) this.cardOf(file);
    } catch (error) {
      if (error instanceof AldisError)
        throw damaged(path, 'it cannot be understood, or comes from a newer Aldis');
      throw error;
    }
    if (file && 'seed' in file.secret) this.requireMatch(path, file, this.secretOf(file) as Identity);
    return file;
  }

  private requireMatch(path: string, file: IdentityFile, { publicKeys }: Identity): void {
    if (fingerprintOf(publicKeys) !== fingerprintOf(this.cardOf(file).keys))
      throw damaged(path, 'its private key does not match its public key');
  }

  private secretOf(file: IdentityFile): Identity | null {
    if (!('seed' in file.secret)) return this.unlocked.get(fingerprintOf(this.cardOf(file).keys)) ?? null;
    const { seed } = file.secret;
    if (this.derived?.seed !== seed) this.derived = { seed, identity: createIdentity(fromHex(seed)) };
    return this.derived.identity;
  }

  private cardOf({ card }: IdentityFile): KeyCard {
    if (this.decoded?.card !== card) this.decoded = { ...decodeKeyCard(card), card };
    return this.decoded;
  }

  private read(): IdentityFile {
    const file = this.checked(this.path);
    if (file) return file;
    // If two copies start at once, the first to finish wins and both use its key.
    const scratch = scratchPath(this.folder);
    writeJson(scratch, unlockedFile(createIdentity(), DEFAULT_NAME));
    moveUnlessPresent(scratch, this.path);
    remove(scratch);
    syncFolder(this.folder);
    return this.read();
  }
}
