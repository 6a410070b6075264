import { Download, LockOpen } from 'lucide-react';
import { type ReactNode, useCallback, useEffect, useRef, useState } from 'react';
import type { ParcelContents, TransferStatus } from '../../../../core/station/model.ts';
import { escapeInvisible, formatBytes } from '../../../../core/text.ts';
import { describeNames } from '../../../contract/inbox-text.ts';
import { call } from '../../client.ts';
import { changeSettings, saveFolderOf, useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { CopyButton } from '../../shared/components/CopyButton.tsx';
import { Field, formText } from '../../shared/components/Field.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { portablePage } from '../../shared/environment.ts';
import { takeFocus } from '../../shared/focus.ts';
import { withUnlockedKey } from '../../shared/identity/key-dialogs.tsx';
import { SenderBadge } from '../../shared/identity/SenderBadge.tsx';
import { recordSaved, useReceive } from '../../shared/receiving/receive-store.ts';
import { titleOfTransfer, topLevelNames } from '../../shared/receiving/transfer-text.ts';
import { useJob } from '../../shared/use-job.ts';
import { ContentsList } from './ContentsList.tsx';
import { PageSaving } from './PageSaving.tsx';
import { DiscardButton } from './transfer-actions.tsx';

/** Verifies a complete parcel, lists its contents, and offers to save it. */
export function ArrivedParcel({
  transfer,
  isEarlier,
}: {
  transfer: TransferStatus;
  isEarlier: boolean;
}): ReactNode {
  const { id, sender, size, encrypted: isEncrypted } = transfer;
  const isAutoSaveContact = useApp(
    ({ settings }) => sender.trust === 'contact' && settings.autoSave.includes(sender.fingerprint),
  );
  const isFaceToFace = useReceive((state) => state.isFaceToFace);
  // Automatic saving is only for a new arrival, and waits until a face-to-face receipt has been shown.
  const isAutomatic = isAutoSaveContact && !isEarlier && !isFaceToFace;
  const hasTried = useRef(false);
  const job = useJob();
  const folder = useApp(saveFolderOf);
  const isRefused = useApp((state) => state.settings.contactsOnly) && sender.trust === 'unknown';
  const [opened, setOpened] = useState<{ contents: ParcelContents; passphrase?: string } | null>(null);

  const examine = useCallback(
    (passphrase?: string): Promise<void> =>
      job.start('Verifying', async (options) => {
        setOpened({
          passphrase,
          contents: await withUnlockedKey(() => call('inbox.examine', { id, passphrase }, options)),
        });
      }),
    [id, job.start],
  );
  // Each new Shamir share triggers another attempt to open the parcel, until there are enough.
  const sharesSeen =
    transfer.shares && (transfer.shares.held < transfer.shares.needed ? transfer.shares.seen : -1);
  useEffect(() => {
    if (!isRefused) void examine(sharesSeen === null ? useReceive.getState().picturePassphrase : undefined);
  }, [examine, isRefused, sharesSeen]);

  const save = (wasAutomatic = false): unknown =>
    job.start('Saving', async (options) => {
      const report = await call('inbox.save', { id, folder, passphrase: opened?.passphrase }, options);
      recordSaved({ sender, report, isEncrypted, isAutomatic: wasAutomatic });
    });
  useEffect(() => {
    if (!opened || !isAutomatic || portablePage || hasTried.current) return;
    hasTried.current = true;
    save(true);
  });
  async function changeFolder(): Promise<void> {
    const [saveFolder] = await choosePaths('folder', 'Save into');
    if (saveFolder) changeSettings({ saveFolder });
  }

  if (opened && !isRefused) {
    const { message } = opened.contents;
    const otherButtons = (
      <>
        {message !== null && <CopyButton text={message} />}
        <span className="grow" />
        <DiscardButton transfer={transfer} />
      </>
    );
    return (
      <>
        <h2>
          <bdi>{describeNames(topLevelNames(opened.contents))}</bdi>
        </h2>
        <SenderBadge sender={sender} isVerified isEncrypted={isEncrypted} />
        <ContentsList contents={opened.contents} />
        <JobStatus job={job} />
        {portablePage ? (
          <PageSaving
            transfer={transfer}
            contents={opened.contents}
            passphrase={opened.passphrase}
            job={job}
            isAutomatic={isAutomatic}
          >
            {otherButtons}
          </PageSaving>
        ) : (
          <>
            <div className="row">
              <Button kind="primary" icon={Download} disabled={job.progress !== null} onClick={() => save()}>
                Save
              </Button>
              {otherButtons}
            </div>
            <p className="muted">
              Saves into <bdi>{escapeInvisible(folder)}</bdi>{' '}
              <Button kind="link" onClick={changeFolder}>
                Change folder
              </Button>
            </p>
          </>
        )}
      </>
    );
  }

  const code = job.failure?.code;
  const wantsPassphrase = code === 'needs-passphrase' || code === 'wrong-passphrase';
  return (
    <>
      <h2>
        <bdi>{isRefused ? `${formatBytes(size)} has arrived` : titleOfTransfer(transfer)}</bdi>
      </h2>
      <SenderBadge sender={sender} isVerified={false} />
      {isRefused && (
        <Notice tone="bad">Refused: you accept transfers from contacts only, and this key is not one.</Notice>
      )}
      {code === 'needs-shares' && <Notice tone="info">{job.failure?.message}</Notice>}
      {!isRefused && code !== 'needs-passphrase' && code !== 'needs-shares' && <JobStatus job={job} />}
      {wantsPassphrase && (
        <form className="row bottom" action={(form) => void examine(formText(form, 'passphrase'))}>
          <Field label="It is encrypted. Passphrase" name="passphrase" type="password" ref={takeFocus} />
          <Button type="submit" kind="primary" icon={LockOpen}>
            Open
          </Button>
        </form>
      )}
      <div className="row end">
        {!isRefused && !job.progress && !wantsPassphrase && code !== 'needs-shares' && (
          <Button onClick={() => examine()}>Verify again</Button>
        )}
        <DiscardButton transfer={transfer} />
      </div>
    </>
  );
}
