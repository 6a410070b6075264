import type { ReactNode } from 'react';
import type { TransferStatus } from '../../../../core/station/model.ts';
import { formatBytes, plural } from '../../../../core/text.ts';
import type { ReadSummary } from '../../../contract/receive.ts';
import { showView, useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { describeMissingShares, formatTime } from '../../shared/receiving/transfer-text.ts';
import { PairingPrompt } from './PairingPrompt.tsx';

function describeRead(
  { framesRead, hadNews, parcels, savedBefore }: ReadSummary,
  transfers: TransferStatus[],
): string | null {
  const read = framesRead > 0 ? `Read ${plural(framesRead, 'image')}` : 'Read it';
  if (parcels.length > 1)
    return `${read}, and found ${parcels.length} transfers${hadNews ? '' : ', with nothing new'}.`;
  const transfer = transfers.find(({ id }) => id === parcels[0]);
  const savedAt = savedBefore[parcels[0]];
  if (savedAt) return `${read}. You saved this same transfer on ${formatTime(savedAt)}.`;
  // The transfer has since been saved or discarded.
  if (!transfer && parcels.length > 0) return null;
  const lacking = transfer && describeMissingShares(transfer);
  const state = !transfer
    ? ''
    : !transfer.isComplete
      ? ` About ${formatBytes(transfer.bytesMissing)} more is needed.`
      : lacking
        ? ` It needs ${lacking}.`
        : ' It is all here.';
  return `${read}${hadNews ? '.' : ', and it added nothing: you had given this before.'}${state}`;
}

/** The result of reading some files. */
export function ReadOutcome({ summary }: { summary: ReadSummary }): ReactNode {
  const transfers = useApp((state) => state.inbox.transfers);
  const { packets, keys, hasBackup, whyNothing } = summary;
  const description = packets > 0 && describeRead(summary, transfers);
  return (
    <>
      {whyNothing && (
        <Notice tone="warn" isResult>
          {whyNothing}
        </Notice>
      )}
      {description && <Notice tone="info">{description}</Notice>}
      {keys.map((text) => (
        <PairingPrompt key={text} text={text} />
      ))}
      {hasBackup && (
        <Notice tone="info" isResult>
          That is an age file, such as a key’s backup, and not a transfer. A backup is restored under{' '}
          <Button kind="link" onClick={() => showView('keys')}>
            Keys
          </Button>
          .
        </Notice>
      )}
    </>
  );
}
