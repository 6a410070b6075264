import type { ParcelSummary } from '../../../core/station/model.ts';

/** A name to suggest for what a carrier writes. An encrypted parcel's must not give away what is in it. */
export function suggestedName({ names, encrypted, id }: ParcelSummary, extension: string): string {
  return `${encrypted || names.length > 1 ? `parcel-${id.slice(0, 6)}` : names[0]}.${extension}`;
}
