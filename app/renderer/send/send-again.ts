import type { HistoryEntry } from '../../../core/station/model.ts';
import { show } from '../app-store.ts';
import { offerOfPaths } from '../picked-files.ts';
import { askForPassphrase } from './Protection.tsx';
import { type Draft, useSend } from './send-store.ts';

const MAX_DRAFTS = 50;

/** By parcel, and in memory only. The history holds no text, and a browser tells no paths. */
const drafts = new Map<string, Omit<Draft, 'encryption'>>();

export function rememberDraft(id: string, { batches, text }: Draft): void {
  drafts.delete(id);
  const [oldest] = drafts.set(id, { batches, text }).keys();
  if (drafts.size > MAX_DRAFTS) drafts.delete(oldest);
}

export function forgetDrafts(): void {
  drafts.clear();
}

/** Null if what was sent cannot be found again. What was encrypted is never offered in the clear. */
export function wayToSendAgain({
  parcelId,
  sources,
  recipients,
  encrypted,
}: HistoryEntry): (() => Promise<void>) | null {
  const content =
    drafts.get(parcelId) ??
    (sources && { batches: [{ offer: offerOfPaths(sources), removed: [] }], text: '' });
  if (!content) return null;
  return async () => {
    const encryption = recipients ? { to: recipients } : encrypted ? await askForPassphrase() : null;
    if (encrypted && !encryption) return;
    useSend.setState({ requested: { ...content, encryption } });
    show('send');
  };
}
