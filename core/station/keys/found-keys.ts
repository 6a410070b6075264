import { fromUtf8 } from '../../bytes.ts';
import { rethrowIfBug } from '../../failures.ts';
import { keyCardsIn, looksLikeBackup } from '../../identity/key-text.ts';
import { keyInText, type ParsedKey } from './parsed-key.ts';

const MAX_KEYS = 4;
const MAX_TRIED = 64;
/** A key's code starts with a printable character, so most other codes can be skipped without parsing. */
const isText = (code: Uint8Array): boolean => code[0] >= 0x20 && code[0] < 0x7f;

/** Collects any public keys and key backups among the input that was given to be received. */
export class FoundKeys {
  readonly keys: ParsedKey[] = [];
  hasBackup = false;
  private readonly tried = new Set<string>();

  addCode(code: Uint8Array): void {
    if (isText(code)) this.addText(fromUtf8(code) ?? '');
  }

  addText(text: string): void {
    if (looksLikeBackup(text)) this.hasBackup = true;
    else
      for (const card of keyCardsIn(text)) {
        if (this.tried.has(card) || this.tried.size >= MAX_TRIED || this.keys.length >= MAX_KEYS) continue;
        this.tried.add(card);
        try {
          this.keys.push(keyInText(card));
        } catch (error) {
          // A damaged or forged card is skipped.
          rethrowIfBug(error);
        }
      }
  }
}
