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
import type { OwnKey } from '../../contract/model.ts';
import { moveUnlessPresent, remove, scratchPath, sweepScratch, writeAtomically } from '../disk.ts';
import { homeFolder } from '../home.ts';
import { readJson, writeJson } from '../json-file.ts';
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

/** The user's identity, made on first use. Its secret never leaves the main process unencrypted. */
export class OwnIdentity {
  private readonly folder: string;
  private readonly path: string;
  /** By fingerprint. */
  private readonly unlocked = new Map<string, Identity>();
  /** Checking a card's signature takes a millisecond or two, and status is asked for often. */
  private decoded: (KeyCard & { card: string }) | undefined;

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
    const locked = this.allFiles().flatMap(({ file }) =>
      'locked' in file.secret && !this.secretOf(file) ? [file.secret.locked] : [],
    );
    const before = this.unlocked.size;
    for (const backup of locked) {
      try {
        const { identity } = await runJob('unlockIdentity', { backup, passphrase });
        this.unlocked.set(fingerprintOf(identity.publicKeys), identity);
      } catch (error) {
        if (!hasCode(error, 'wrong-passphrase')) throw error;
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

  async writeBackup(path: string, passphrase: string, onPaper: boolean): Promise<void> {
    const backup = await this.backup(passphrase);
    // The page's layout fits Letter as well.
    if (onPaper) await runJob('printBackup', { ...this.describe(), path, backup, paper: 'a4' });
    else writeAtomically(path, backup);
  }

  /** Becomes the identity in a backup. Returns where the one it replaces is kept, if it differs. */
  async restore(backup: string, passphrase: string): Promise<string | null> {
    const { identity, name } = await runJob('unlockIdentity', { backup, passphrase });
    const current = readJson(this.path, fileSchema);
    const fingerprint = current && fingerprintOf(this.cardOf(current).keys);
    let keptAt: string | null = null;
    if (current && fingerprint !== fingerprintOf(identity.publicKeys)) {
      keptAt = join(homeFolder(this.folder, 'retired'), `${fingerprint}.json`);
      writeJson(keptAt, current);
    }
    writeJson(this.path, unlockedFile(identity, name));
    return keptAt;
  }

  private allFiles(): { path: string; file: IdentityFile }[] {
    const folder = homeFolder(this.folder, 'retired');
    const retired = readdirSync(folder)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(folder, name));
    return [
      { path: this.path, file: this.read() },
      ...retired.map((path) => ({ path, file: readJson(path, fileSchema) as IdentityFile })),
    ];
  }

  private secretOf(file: IdentityFile): Identity | null {
    if ('seed' in file.secret) return createIdentity(fromHex(file.secret.seed));
    return this.unlocked.get(fingerprintOf(this.cardOf(file).keys)) ?? null;
  }

  private cardOf({ card }: IdentityFile): KeyCard {
    if (this.decoded?.card !== card) this.decoded = { ...decodeKeyCard(card), card };
    return this.decoded;
  }

  private read(): IdentityFile {
    const file = readJson(this.path, fileSchema);
    if (file) return file;
    // If two copies start at once, the first to finish wins and both use its key.
    const scratch = scratchPath(this.folder);
    writeJson(scratch, unlockedFile(createIdentity(), DEFAULT_NAME));
    moveUnlessPresent(scratch, this.path);
    remove(scratch);
    return this.read();
  }
}
