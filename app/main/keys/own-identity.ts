import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { fromHex, toHex } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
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
  private unlocked: Identity | undefined;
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
    const retired = homeFolder(this.folder, 'retired');
    const files = readdirSync(retired).filter((name) => name.endsWith('.json'));
    return [this.read(), ...files.flatMap((name) => readJson(join(retired, name), fileSchema) ?? [])].flatMap(
      (file) => this.secretOf(file) ?? [],
    );
  }

  async unlock(passphrase: string): Promise<void> {
    const { secret } = this.read();
    if ('locked' in secret)
      this.unlocked = (await runJob('unlockIdentity', { backup: secret.locked, passphrase })).identity;
  }

  /** Null removes the passphrase. */
  async setPassphrase(passphrase: string | null): Promise<void> {
    const identity = this.secret();
    const file = unlockedFile(identity, this.describe().name);
    if (passphrase !== null) file.secret = { locked: await this.backup(passphrase) };
    writeJson(this.path, file);
    this.unlocked = identity;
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

  private secretOf(file: IdentityFile): Identity | null {
    const publicKeys = this.cardOf(file).keys;
    if ('seed' in file.secret) return createIdentity(fromHex(file.secret.seed));
    return this.unlocked && fingerprintOf(this.unlocked.publicKeys) === fingerprintOf(publicKeys)
      ? this.unlocked
      : null;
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
