import type { ParcelSummary } from '../../../core/station/model.ts';
import { describeNames } from '../../contract/inbox-text.ts';

const NAMES_SHOWN = 3;

export function titleOfDraft({ names }: ParcelSummary): string {
  return describeNames({ first: names.slice(0, NAMES_SHOWN), hasMore: names.length > NAMES_SHOWN });
}

/** For a stage, which the receiving camera and anyone else can see. Encryption promises to hide the names. */
export function publicTitleOf(parcel: ParcelSummary): string {
  return parcel.encrypted ? 'An encrypted transfer' : titleOfDraft(parcel);
}

/** A name to suggest for what a carrier writes. An encrypted parcel's must not give away what is in it. */
export function suggestedName({ names, encrypted, id }: ParcelSummary, extension: string): string {
  return `${encrypted || names.length > 1 ? `parcel-${id.slice(0, 6)}` : names[0]}.${extension}`;
}
