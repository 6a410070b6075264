import type { HistoryEntry } from '../../../../core/station/model.ts';
import { showView } from '../../shared/app-store.ts';
import { selectionOfPaths } from '../../shared/file-selection.ts';
import { askForPassphrase } from '../../shared/identity/EncryptionPicker.tsx';
import { type Draft, useSend } from './send-store.ts';

const MAX_DRAFTS = 50;

/** Sent drafts by parcel id, in memory only. The history stores no message text, and a browser gives no paths. */
const drafts = new Map<string, Omit<Draft, 'encryption'>>();

export function rememberDraft(id: string, { batches, text }: Draft): void {
  drafts.delete(id);
  const [oldest] = drafts.set(id, { batches, text }).keys();
  if (drafts.size > MAX_DRAFTS) drafts.delete(oldest);
}

export function forgetDrafts(): void {
  drafts.clear();
}

/**
 * The action that sends a history entry again, or null if its content cannot be found. What was encrypted is
 * encrypted again.
 */
export function sendAgainAction({
  parcelId,
  sources,
  recipients,
  encrypted,
}: HistoryEntry): (() => Promise<void>) | null {
  const content =
    drafts.get(parcelId) ??
    (sources && { batches: [{ selection: selectionOfPaths(sources), removed: [] }], text: '' });
  if (!content) return null;
  return async () => {
    const encryption = recipients ? { to: recipients } : encrypted ? await askForPassphrase() : null;
    if (encrypted && !encryption) return;
    useSend.setState({ requested: { ...content, encryption } });
    showView('send');
  };
}
