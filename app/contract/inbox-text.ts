import { quote } from '../../core/text.ts';

export function describeLeftover(folder: string): string {
  return `A save that was cut short left files, perhaps decrypted, in ${quote(folder)}. Its disk will not let them be removed; Aldis tries again each time it starts.`;
}
