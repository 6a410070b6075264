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
