import * as z from 'zod';
import { fromHex, toHex } from '../../bytes.ts';
import { AldisError, hasCode } from '../../errors.ts';
import { rethrowIfBug } from '../../failures.ts';
import { fingerprintOf } from '../../identity/fingerprint.ts';
import { ageRecipient, createIdentity, type Identity, type PublicKeys } from '../../identity/identity.ts';
import { decodeKeyCard, encodeKeyCard, type KeyCard } from '../../identity/key-text.ts';
import { quote } from '../../text.ts';
import { decodeJsonFile, writeJson } from '../json.ts';
import type { OwnKey } from '../model.ts';
import { stationTasks } from '../station-tasks.ts';
import type { Storage } from '../storage.ts';
import { runOnOwnThread, type Tasks } from '../tasks.ts';
import { checkedName, DEFAULT_NAME } from './key-name.ts';

const PATH = 'keys/identity.json';
const RETIRED = 'keys/retired';

const fileSchema = z.object({
  version: z.literal(1),
  card: z.string(),
  secret: z.union([z.object({ seed: z.string().regex(/^[0-9a-f]{64}$/) }), z.object({ locked: z.string() })]),
});
type IdentityFile = z.infer<typeof fileSchema>;

function unlockedFile(identity: Identity, name: string): IdentityFile {
  return { version: 1, card: encodeKeyCard(identity, name), secret: { seed: toHex(identity.seed) } };
}

/** The user's identity, made on first use. Its secret is never handed to a page's views. */
export class OwnIdentity {
  /** By fingerprint. */
  private readonly unlocked = new Map<string, Identity>();
  /** Checking a card or deriving keys takes a millisecond or two, and status is asked for often. */
  private decoded: (KeyCard & { card: string }) | undefined;
  private derived: { seed: string; identity: Identity } | undefined;

  constructor(
    private readonly storage: Storage,
    private readonly tasks: Tasks,
  ) {}

  async publicKeys(): Promise<PublicKeys> {
    return this.cardOf(await this.read()).keys;
  }

  async describe(): Promise<OwnKey> {
    const file = await this.read();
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

  async secret(): Promise<Identity> {
    const identity = this.secretOf(await this.read());
    if (!identity) throw new AldisError('locked', 'Your private key is locked. It needs its passphrase.');
    return identity;
  }

  /** The present identity and the retired ones, except those that are locked. An old parcel may be encrypted to any. */
  async decryptionIdentities(): Promise<Identity[]> {
    return (await this.allFiles()).flatMap(({ file }) => this.secretOf(file) ?? []);
  }

  async hasLockedKeys(): Promise<boolean> {
    return (await this.allFiles()).some(({ file }) => !this.secretOf(file));
  }

  /** Unlocks each key that has this passphrase. Throws if no key has it, or if the present key stays locked. */
  async unlock(passphrase: string): Promise<void> {
    const locked = (await this.allFiles()).flatMap(({ path, file }) =>
      'locked' in file.secret && !this.secretOf(file) ? [{ path, file, backup: file.secret.locked }] : [],
    );
    const before = this.unlocked.size;
    for (const { path, file, backup } of locked) {
      try {
        const { identity } = await runOnOwnThread(this.tasks, stationTasks.unlockIdentity, {
          backup,
          passphrase,
        });
        this.requireMatch(path, file, identity);
        this.unlocked.set(fingerprintOf(identity.publicKeys), identity);
      } catch (error) {
        rethrowIfBug(error);
        if (!hasCode(error, 'wrong-passphrase') && path === PATH) throw error;
      }
    }
    if (locked.length > 0 && (this.unlocked.size === before || (await this.describe()).isLocked))
      throw new AldisError('wrong-passphrase', 'The passphrase of your key is wrong.');
  }

  /** Null removes the passphrase. Retired keys get the same passphrase, so that none is left unprotected. */
  async setPassphrase(passphrase: string | null): Promise<void> {
    await this.secret();
    for (const { path, file } of await this.allFiles()) {
      const identity = this.secretOf(file);
      if (!identity) continue;
      const name = this.cardOf(file).claimedName;
      const changed = unlockedFile(identity, name);
      if (passphrase !== null)
        changed.secret = {
          locked: await runOnOwnThread(this.tasks, stationTasks.lockIdentity, { identity, name, passphrase }),
        };
      this.unlocked.set(fingerprintOf(identity.publicKeys), identity);
      await writeJson(this.storage, path, changed);
    }
  }

  async rename(name: string): Promise<void> {
    const card = encodeKeyCard(await this.secret(), checkedName(name));
    await writeJson(this.storage, PATH, { ...(await this.read()), card });
  }

  async backup(passphrase: string): Promise<string> {
    const [identity, { name }] = [await this.secret(), await this.describe()];
    return runOnOwnThread(this.tasks, stationTasks.lockIdentity, { identity, name, passphrase });
  }

  /** Replaces the identity by the one in a backup. If the old one differs or is damaged, returns where it is kept. */
  async restore(backup: string, passphrase: string): Promise<string | null> {
    const { identity, name } = await runOnOwnThread(this.tasks, stationTasks.unlockIdentity, {
      backup,
      passphrase,
    });
    const bytes = await this.storage.read(PATH);
    const current = await this.readIfIntact(PATH);
    const fingerprint = current && fingerprintOf(this.cardOf(current).keys);
    let keptAt: string | null = null;
    if (bytes && !current) keptAt = `keys/damaged/identity-${Date.now()}.json`;
    else if (current && fingerprint !== fingerprintOf(identity.publicKeys))
      keptAt = `${RETIRED}/${fingerprint}.json`;
    if (bytes && keptAt) await this.storage.write(keptAt, bytes);
    await writeJson(this.storage, PATH, unlockedFile(identity, name));
    return keptAt && this.storage.locate(keptAt);
  }

  /** A damaged retired key is left out, so that it does not stop the other keys from being used. */
  private async allFiles(): Promise<{ path: string; file: IdentityFile }[]> {
    const files = [{ path: PATH, file: await this.read() }];
    for (const name of (await this.storage.list(RETIRED)).filter((each) => each.endsWith('.json'))) {
      const file = await this.readIfIntact(`${RETIRED}/${name}`);
      if (file) files.push({ path: `${RETIRED}/${name}`, file });
    }
    return files;
  }

  private readIfIntact(path: string): Promise<IdentityFile | null> {
    return this.readChecked(path).catch((error) =>
      hasCode(error, 'malformed') ? null : Promise.reject(error),
    );
  }

  /** Null when there is no such file. */
  private async readChecked(path: string): Promise<IdentityFile | null> {
    const bytes = await this.storage.read(path);
    if (!bytes) return null;
    let file: IdentityFile;
    try {
      file = decodeJsonFile(bytes, fileSchema, path);
      this.cardOf(file);
    } catch (error) {
      rethrowIfBug(error);
      throw this.damaged(path, 'it cannot be understood, or comes from a newer Aldis');
    }
    if ('seed' in file.secret) this.requireMatch(path, file, this.secretOf(file) as Identity);
    return file;
  }

  private requireMatch(path: string, file: IdentityFile, { publicKeys }: Identity): void {
    if (fingerprintOf(publicKeys) !== fingerprintOf(this.cardOf(file).keys))
      throw this.damaged(path, 'its private key does not match its public key');
  }

  private damaged(path: string, how: string): AldisError {
    return new AldisError(
      'malformed',
      `Your identity, ${quote(this.storage.locate(path))}, is damaged: ${how}. Restore a backup, in the app or with “aldis key import FILE”.`,
    );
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

  private async read(): Promise<IdentityFile> {
    const file = await this.readChecked(PATH);
    if (file) return file;
    // If two copies start at once, the first to finish wins and both use its key.
    await writeJson(this.storage, PATH, unlockedFile(createIdentity(), DEFAULT_NAME), {
      unlessPresent: true,
    });
    const made = await this.readChecked(PATH);
    if (!made) throw this.damaged(PATH, 'it is a link to something that is not there');
    return made;
  }
}
