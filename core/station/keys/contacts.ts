import * as z from 'zod';
import { FieldReader, fromHex, fromUtf8, toHex } from '../../bytes.ts';
import { AldisError } from '../../errors.ts';
import { fingerprintOf, formatFingerprint, parseFingerprint } from '../../identity/fingerprint.ts';
import { encodePublicKeys, type PublicKeys, readPublicKeys } from '../../identity/identity.ts';
import { foldName } from '../../parcel/names.ts';
import { quote } from '../../text.ts';
import type { History } from '../history.ts';
import { parseJson, writeJson } from '../json.ts';
import type { Contact, HistoryEntry } from '../model.ts';
import type { Storage } from '../storage.ts';
import { checkedName } from './key-name.ts';

const fileSchema = z.object({
  version: z.literal(1),
  name: z.string(),
  keys: z
    .string()
    .regex(/^[0-9a-f]{128}$/)
    .nullable(),
});

const FOLDER = 'keys/contacts';

type Named = Omit<Contact, 'canEncrypt'>;

/** The keys that the user trusts, one file each, so that two processes never overwrite each other's changes. */
export class Contacts {
  constructor(
    private readonly storage: Storage,
    private readonly history: History,
  ) {}

  async list(): Promise<Contact[]> {
    return (await this.withKeys()).map(({ keys, ...contact }) => ({ ...contact, canEncrypt: keys !== null }));
  }

  /** The keys of every contact whose keys are known. */
  async allKeys(): Promise<PublicKeys[]> {
    return (await this.withKeys()).flatMap(({ keys }) => keys ?? []);
  }

  async nameOf(fingerprint: string): Promise<string | null> {
    return (await this.read(fingerprint))?.name ?? null;
  }

  /** A contact's public keys. A fingerprint identifies both keys, so they may also be taken from the history. */
  async keysOf(fingerprint: string, signers = this.signersOnce()): Promise<PublicKeys | null> {
    const hex = (await this.read(fingerprint))?.keys ?? (await signers()).get(fingerprint);
    const keys = hex ? readPublicKeys(new FieldReader(fromHex(hex), 'contact')) : null;
    return keys && fingerprintOf(keys) === fingerprint ? keys : null;
  }

  async named(name: string): Promise<Named | undefined> {
    const [first, second] = await this.namesakes(name);
    if (!second) return first;
    const both = [first, second].map(({ fingerprint }) => formatFingerprint(fingerprint)).join(' and ');
    throw new AldisError('usage', `${quote(name)} is ambiguous: it names both ${both}. Give a fingerprint.`);
  }

  /** Adds a contact, or renames one. */
  async trust(key: PublicKeys | string, chosenName: string): Promise<Contact> {
    const name = checkedName(chosenName);
    const fingerprint = typeof key === 'string' ? key : fingerprintOf(key);
    const namesake = (await this.namesakes(name)).find((other) => other.fingerprint !== fingerprint);
    if (namesake) {
      const other = formatFingerprint(namesake.fingerprint);
      throw new AldisError(
        'usage',
        `${quote(name)} already names another key, ${other}. Choose another name, or forget that contact first.`,
      );
    }
    const keys = typeof key === 'string' ? await this.keysOf(key) : key;
    await writeJson(this.storage, pathOf(fingerprint), {
      version: 1,
      name,
      keys: keys && toHex(encodePublicKeys(keys)),
    });
    return { name, fingerprint, canEncrypt: keys !== null };
  }

  forget(fingerprint: string): Promise<void> {
    return this.storage.remove(pathOf(fingerprint));
  }

  private async names(): Promise<Named[]> {
    const found: Named[] = [];
    for (const file of await this.storage.list(FOLDER)) {
      const fingerprint = parseFingerprint(file.replace(/\.json$/, ''));
      const name = fingerprint && (await this.nameOf(fingerprint));
      if (fingerprint && name !== null) found.push({ name, fingerprint });
    }
    return found.sort((a, b) => a.name.localeCompare(b.name));
  }

  private async withKeys(): Promise<(Named & { keys: PublicKeys | null })[]> {
    const signers = this.signersOnce();
    return Promise.all(
      (await this.names()).map(async (each) => ({
        ...each,
        keys: await this.keysOf(each.fingerprint, signers),
      })),
    );
  }

  private async namesakes(name: string): Promise<Named[]> {
    return (await this.names()).filter((contact) => foldName(contact.name) === foldName(name.trim()));
  }

  /** Returns a function that gives the signers' keys in the history. The history is read once, and only if needed. */
  private signersOnce(): () => Promise<Map<string, string>> {
    let keys: Promise<Map<string, string>> | undefined;
    return () => {
      keys ??= this.history.read().then(signersIn);
      return keys;
    };
  }

  /** Null if the file is missing or damaged, so that the key is not trusted. Trusting the key again replaces the file. */
  private async read(fingerprint: string): Promise<z.infer<typeof fileSchema> | null> {
    const bytes = await this.storage.read(pathOf(fingerprint));
    return bytes && parseJson(fromUtf8(bytes) ?? '', fileSchema);
  }
}

/** By fingerprint, the public keys of all who have signed a parcel or a receipt in the history. */
function signersIn(history: HistoryEntry[]): Map<string, string> {
  const signed = history.flatMap((entry) => [entry, entry.receipt ?? entry]);
  return new Map(signed.flatMap(({ signer, signerKeys }) => (signerKeys ? [[signer, signerKeys]] : [])));
}

function pathOf(fingerprint: string): string {
  return `${FOLDER}/${fingerprint}.json`;
}
