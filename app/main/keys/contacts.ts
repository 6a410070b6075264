import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { FieldReader, fromHex, toHex } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import { fingerprintOf, formatFingerprint, parseFingerprint } from '../../../core/identity/fingerprint.ts';
import { encodePublicKeys, type PublicKeys, readPublicKeys } from '../../../core/identity/identity.ts';
import { foldName } from '../../../core/parcel/names.ts';
import { quote } from '../../../core/text.ts';
import type { Contact } from '../../contract/model.ts';
import { readIfPresent, remove } from '../disk.ts';
import { readHistory } from '../history.ts';
import { homeFolder } from '../home.ts';
import { parseJson, writeJson } from '../json-file.ts';
import { checkedName } from './key-name.ts';

const fileSchema = z.object({
  version: z.literal(1),
  name: z.string(),
  keys: z
    .string()
    .regex(/^[0-9a-f]{128}$/)
    .nullable(),
});

/** The keys that the user trusts, one file each, so that two running copies never undo each other. */
export class Contacts {
  private readonly home: string;
  private readonly folder: string;

  constructor(home: string) {
    this.home = home;
    this.folder = homeFolder(home, 'keys', 'contacts');
  }

  list(): Contact[] {
    const history = this.historyOnce();
    return this.names().map((contact) => ({
      ...contact,
      canEncrypt: this.keysOf(contact.fingerprint, history) !== null,
    }));
  }

  /** The keys of every contact whose keys are known. */
  allKeys(): PublicKeys[] {
    const history = this.historyOnce();
    return this.names().flatMap(({ fingerprint }) => this.keysOf(fingerprint, history) ?? []);
  }

  nameOf(fingerprint: string): string | null {
    return this.read(fingerprint)?.name ?? null;
  }

  /** A fingerprint pins both keys, so they may also come from a parcel that it signed. */
  keysOf(fingerprint: string, history = this.historyOnce()): PublicKeys | null {
    const hex = this.read(fingerprint)?.keys ?? history().get(fingerprint);
    const keys = hex ? readPublicKeys(new FieldReader(fromHex(hex), 'contact')) : null;
    return keys && fingerprintOf(keys) === fingerprint ? keys : null;
  }

  named(name: string): Omit<Contact, 'canEncrypt'> | undefined {
    const [first, second] = this.namesakes(name);
    if (!second) return first;
    const both = [first, second].map(({ fingerprint }) => formatFingerprint(fingerprint)).join(' and ');
    throw new AldisError('usage', `${quote(name)} is ambiguous: it names both ${both}. Give a fingerprint.`);
  }

  /** Adds a contact, or renames one. */
  trust(key: PublicKeys | string, chosenName: string): Contact {
    const name = checkedName(chosenName);
    const fingerprint = typeof key === 'string' ? key : fingerprintOf(key);
    const namesake = this.namesakes(name).find((other) => other.fingerprint !== fingerprint);
    if (namesake) {
      const other = formatFingerprint(namesake.fingerprint);
      throw new AldisError(
        'usage',
        `${quote(name)} already names another key, ${other}. Choose another name, or forget that contact first.`,
      );
    }
    const keys = typeof key === 'string' ? this.keysOf(key) : key;
    writeJson(this.pathOf(fingerprint), { version: 1, name, keys: keys && toHex(encodePublicKeys(keys)) });
    return { name, fingerprint, canEncrypt: keys !== null };
  }

  forget(fingerprint: string): void {
    remove(this.pathOf(fingerprint));
  }

  private names(): Omit<Contact, 'canEncrypt'>[] {
    return readdirSync(this.folder)
      .flatMap((file) => parseFingerprint(file.replace(/\.json$/, '')) ?? [])
      .flatMap((fingerprint) => {
        const name = this.nameOf(fingerprint);
        return name === null ? [] : [{ name, fingerprint }];
      })
      .sort((a, b) => a.name.localeCompare(b.name));
  }

  private namesakes(name: string): Omit<Contact, 'canEncrypt'>[] {
    return this.names().filter((contact) => foldName(contact.name) === foldName(name.trim()));
  }

  /** The signers' keys in the history, which is read on first use and no more. */
  private historyOnce(): () => Map<string, string> {
    let keys: Map<string, string> | undefined;
    return () => {
      keys ??= new Map(
        readHistory(this.home).flatMap(({ signer, signerKeys }) =>
          signerKeys ? [[signer, signerKeys]] : [],
        ),
      );
      return keys;
    };
  }

  /** A file that cannot be understood vouches for no one. Trusting the key again replaces it. */
  private read(fingerprint: string): z.infer<typeof fileSchema> | null {
    return parseJson(readIfPresent(this.pathOf(fingerprint))?.toString() ?? '', fileSchema);
  }

  private pathOf(fingerprint: string): string {
    return join(this.folder, `${fingerprint}.json`);
  }
}
