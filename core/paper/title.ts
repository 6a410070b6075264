import { MESSAGE_NAME } from '../parcel/entry.ts';

/** An encrypted parcel hides its names, so its pages must not give them away. */
export function defaultTitle({ names, encrypted }: { names: string[]; encrypted: boolean }): string {
  if (encrypted) return 'Encrypted archive';
  return names.length === 1 && names[0] === MESSAGE_NAME ? 'Message' : names.slice(0, 20).join(', ');
}
