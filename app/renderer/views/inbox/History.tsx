import { ArrowDownLeft, ArrowUpRight, Download, FolderOpen, Repeat, Trash2 } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { HistoryEntry } from '../../../../core/station/model.ts';
import { escapeInvisible, formatBytes } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { showAlert, useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { confirmAction } from '../../shared/components/Dialog.tsx';
import { Fingerprint } from '../../shared/components/Fingerprint.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { SavedNotice } from '../../shared/components/SavedNotice.tsx';
import { portablePage } from '../../shared/environment.ts';
import { useReceive } from '../../shared/receiving/receive-store.ts';
import { formatTime } from '../../shared/receiving/transfer-text.ts';
import { forgetDrafts, sendAgainAction } from '../send/send-store.ts';

/**
 * A multicast or QUIC offer may never have been fetched, so it reads “Offered” unless the entry records how
 * far it got.
 */
function describeEntry({ direction, how, size, isUnfinished }: HistoryEntry): string {
  const bytes = formatBytes(size);
  if (how === 'salvaged') return `Salvaged from an unfinished transfer of ${bytes}`;
  if (direction === 'received') return `Received and ${how} · ${bytes}`;
  const isOffer = isUnfinished === undefined && ['QUIC', 'multicast'].includes(how);
  return `${isOffer ? 'Offered' : isUnfinished ? 'Only partly sent' : 'Sent'} by ${how} · ${bytes}`;
}

function HistoryRow({ entry }: { entry: HistoryEntry }): ReactNode {
  const { time, direction, signer, sha256, merkleRoot, encrypted, paths, receipt } = entry;
  const isSent = direction === 'sent';
  const again = isSent ? sendAgainAction(entry) : null;
  const { own, contacts } = useApp((state) => state.keys);
  const separator = useApp((state) => state.info.separator);
  const nameOf = (key: string): string =>
    key === own.fingerprint
      ? 'you'
      : (contacts.find((contact) => contact.fingerprint === key)?.name ??
        (key ? 'an unknown key' : 'no one known'));
  return (
    <li className="row top">
      {isSent ? <ArrowUpRight size={18} /> : <ArrowDownLeft size={18} />}
      <details className="grow">
        <summary>
          <strong>
            {paths.map((path) => escapeInvisible(path.slice(path.lastIndexOf(separator) + 1))).join(', ')}
          </strong>{' '}
          <span className="muted">
            {describeEntry(entry)}
            {encrypted && ', encrypted'} · signed by {nameOf(signer)} ·{' '}
            {receipt && `received by ${nameOf(receipt.signer)} · `}
            {formatTime(time)}
          </span>
        </summary>
        <dl className="facts">
          <dt>Signer</dt>
          <dd>
            <Fingerprint value={signer} />
          </dd>
          {receipt && (
            <>
              <dt>Receipt signed by</dt>
              <dd>
                <Fingerprint value={receipt.signer} />
              </dd>
            </>
          )}
          {sha256 && (
            <>
              <dt>{merkleRoot ? 'SHA-256, as packed' : 'SHA-256'}</dt>
              <dd>
                <code>{sha256}</code>
              </dd>
            </>
          )}
        </dl>
        {isSent && !again && (
          <p className="muted">
            To send it again, choose it afresh: typed text, and files that a browser hands over, are
            remembered only until you quit.
          </p>
        )}
      </details>
      {again && (
        <Button kind="quiet" icon={Repeat} onClick={again}>
          Send again
        </Button>
      )}
      {!isSent && !portablePage && paths.length > 0 && (
        <Button kind="quiet" icon={FolderOpen} onClick={() => call('disk.reveal', { path: paths[0] })}>
          Show in folder
        </Button>
      )}
    </li>
  );
}

export function History(): ReactNode {
  const [entries, setEntries] = useState<HistoryEntry[] | null>(null);
  const [exportedTo, setExportedTo] = useState<string | null>(null);
  const isShown = useApp((state) => state.view === 'inbox');
  const latestSave = useReceive((state) => state.saved[0]?.key);
  useEffect(() => {
    if (isShown) call('history.list', {}).then(setEntries, showAlert);
  }, [isShown, latestSave]);

  async function exportHistory(): Promise<void> {
    const [path] = await choosePaths('save', 'Export the history', 'aldis-history.json');
    if (!path) return;
    await call('history.export', { path });
    setExportedTo(path);
  }

  const clear = (): unknown =>
    confirmAction(
      {
        title: 'Clear the history?',
        action: 'Clear',
        isDangerous: true,
        onSubmit: () =>
          call('history.clear', {}).then(() => {
            forgetDrafts();
            setEntries([]);
          }),
      },
      <p>
        The record of all that was sent and received is deleted, with its receipts. No file is deleted. To
        keep a copy, export it first.
      </p>,
    );

  return (
    <div className="card stack">
      <div className="row">
        <h2 className="grow">History</h2>
        <Button icon={Download} disabled={!entries?.length} onClick={exportHistory}>
          Export as JSON
        </Button>
        <Button kind="quiet" icon={Trash2} disabled={!entries?.length} onClick={clear}>
          Clear the history
        </Button>
      </div>
      <SavedNotice path={exportedTo} />
      <ul className="list">
        {entries?.length === 0 && <li className="muted">Nothing has crossed the gap yet.</li>}
        {entries?.map((entry) => (
          <HistoryRow key={`${entry.time} ${entry.parcelId}`} entry={entry} />
        ))}
      </ul>
    </div>
  );
}
