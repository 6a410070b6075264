import { type ReactNode, useEffect, useState } from 'react';
import { recentDiagnostics } from '../../../core/diagnostics.ts';
import { AldisError } from '../../../core/errors.ts';
import { useApp } from '../shared/app-store.ts';
import { Dialog, showDialog } from '../shared/components/Dialog.tsx';
import { CopyDetailsButton, FailureNotice } from '../shared/components/FailureNotice.tsx';
import { useFailure } from '../shared/use-failure.ts';

/** Aldis's own licence, followed by the third-party notices. */
async function loadLicences(): Promise<string> {
  const embedded = document.querySelector<HTMLTemplateElement>('template#licences');
  if (embedded) return embedded.content.textContent;
  const response = await fetch('licences.txt').catch(() => null);
  if (!response?.ok) throw new AldisError('io', 'The licences could not be loaded. Start Aldis again.');
  return response.text();
}

function AboutDialog({ onClose }: { onClose(): void }): ReactNode {
  const version = useApp((state) => state.info.version);
  const [licences, setLicences] = useState('');
  const [failure, fail] = useFailure();
  useEffect(() => void loadLicences().then(setLicences, fail), [fail]);

  return (
    <Dialog title="About Aldis" onCancel={onClose}>
      <p>Version {version}</p>
      <label className="field">
        <span>Licence and third-party notices</span>
        <textarea className="licences" readOnly value={licences} />
      </label>
      <FailureNotice failure={failure} />
      {recentDiagnostics().length > 0 && (
        <div className="row">
          <span className="grow muted">Aldis has recorded a fault. The details hold none of your data.</span>
          <CopyDetailsButton />
        </div>
      )}
    </Dialog>
  );
}

export function showAbout(): void {
  void showDialog((close) => <AboutDialog onClose={() => close(null)} />);
}
