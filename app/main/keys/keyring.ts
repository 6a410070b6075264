import { toHex } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { fingerprintOf, parseFingerprint } from '../../../core/identity/fingerprint.ts';
import type { PublicKeys } from '../../../core/identity/identity.ts';
import { quote } from '../../../core/text.ts';
import type { Sender } from '../../contract/model.ts';
import { Contacts } from './contacts.ts';
import { OwnIdentity } from './own-identity.ts';

/** Answers who a key belongs to, and which key a name means. */
export class Keyring {
  readonly own: OwnIdentity;
  readonly contacts: Contacts;

  constructor(home: string) {
    this.own = new OwnIdentity(home);
    this.contacts = new Contacts(home);
  }

  senderOf(fingerprint: string): Sender {
    const name = this.contacts.nameOf(fingerprint);
    if (name !== null) return { fingerprint, trust: 'contact', name };
    if (fingerprint !== fingerprintOf(this.own.publicKeys)) return { fingerprint, trust: 'unknown' };
    return { fingerprint, trust: 'self', name: this.own.describe().name };
  }

  /** Whose Ed25519 key this is, in hex, if it is the user's or a contact's. */
  holderOf(signingKey: string): Sender | null {
    const known = [this.own.publicKeys, ...this.contacts.allKeys()];
    const keys = known.find(({ signing }) => toHex(signing) === signingKey);
    return keys ? this.senderOf(fingerprintOf(keys)) : null;
  }

  /** From a contact's name or any full fingerprint. */
  fingerprintFor(nameOrFingerprint: string): string {
    const fingerprint =
      parseFingerprint(nameOrFingerprint) ?? this.contacts.named(nameOrFingerprint)?.fingerprint;
    if (fingerprint) return fingerprint;
    throw new AldisError(
      'usage',
      `${quote(nameOrFingerprint)} is neither a contact’s name nor a full fingerprint of 40 digits.`,
    );
  }

  recipientFor(fingerprint: string): PublicKeys {
    const keys =
      fingerprint === fingerprintOf(this.own.publicKeys)
        ? this.own.publicKeys
        : this.contacts.keysOf(fingerprint);
    if (keys) return keys;
    throw new AldisError(
      'usage',
      `Only the fingerprint of ${quote(this.contacts.nameOf(fingerprint) ?? fingerprint)} is known. To encrypt, add their public key as a contact.`,
    );
  }
}
