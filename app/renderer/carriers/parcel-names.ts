import type { ParcelSummary } from '../../../core/station/model.ts';
import { describeNames } from '../../contract/inbox-text.ts';

const NAMES_SHOWN = 3;

export function titleOfDraft({ names }: ParcelSummary): string {
  return describeNames({ first: names.slice(0, NAMES_SHOWN), hasMore: names.length > NAMES_SHOWN });
}

/** The title for a stage, which the receiving camera and bystanders can see. An encrypted parcel's names are hidden. */
export function publicTitleOf(parcel: ParcelSummary): string {
  return parcel.encrypted ? 'An encrypted transfer' : titleOfDraft(parcel);
}

/** A file name to suggest for a carrier's output. The name must not reveal an encrypted parcel's contents. */
export function suggestedName({ names, encrypted, id }: ParcelSummary, extension: string): string {
  return `${encrypted || names.length > 1 ? `parcel-${id.slice(0, 6)}` : names[0]}.${extension}`;
}
