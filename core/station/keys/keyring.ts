import { toHex } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { fingerprintOf, parseFingerprint } from '../../identity/fingerprint.ts';
import type { PublicKeys } from '../../identity/identity.ts';
import { quote } from '../../text.ts';
import type { History } from '../history.ts';
import type { Sender } from '../model.ts';
import type { Storage } from '../storage.ts';
import type { Tasks } from '../tasks.ts';
import { Contacts } from './contacts.ts';
import { HeldShares } from './held-shares.ts';
import { OwnIdentity } from './own-identity.ts';

/** The user's own keys, their contacts, and the shares that they have read. It also maps between keys and names. */
export class Keyring {
  readonly own: OwnIdentity;
  readonly contacts: Contacts;
  readonly shares = new HeldShares();

  constructor(storage: Storage, tasks: Tasks, history: History) {
    this.own = new OwnIdentity(storage, tasks);
    this.contacts = new Contacts(storage, history);
  }

  async senderOf(fingerprint: string): Promise<Sender> {
    const name = await this.contacts.nameOf(fingerprint);
    if (name !== null) return { fingerprint, trust: 'contact', name };
    const own = await this.own.describe();
    return fingerprint === own.fingerprint
      ? { fingerprint, trust: 'self', name: own.name }
      : { fingerprint, trust: 'unknown' };
  }

  /** Whose Ed25519 key this is, in hex, if it is the user's or a contact's. */
  async holderOf(signingKey: string): Promise<Sender | null> {
    const known = [await this.own.publicKeys(), ...(await this.contacts.allKeys())];
    const keys = known.find(({ signing }) => toHex(signing) === signingKey);
    return keys ? this.senderOf(fingerprintOf(keys)) : null;
  }

  /** From a contact's name or any full fingerprint. Null if it is neither. */
  async fingerprintFor(nameOrFingerprint: string): Promise<string | null> {
    return (
      parseFingerprint(nameOrFingerprint) ??
      (await this.contacts.named(nameOrFingerprint))?.fingerprint ??
      null
    );
  }

  async recipientFor(fingerprint: string): Promise<PublicKeys> {
    const own = await this.own.publicKeys();
    const keys = fingerprint === fingerprintOf(own) ? own : await this.contacts.keysOf(fingerprint);
    if (keys) return keys;
    const name = (await this.contacts.nameOf(fingerprint)) ?? fingerprint;
    throw new AldisError(
      'usage',
      `Only the fingerprint of ${quote(name)} is known. To encrypt, add their public key as a contact.`,
    );
  }
}
