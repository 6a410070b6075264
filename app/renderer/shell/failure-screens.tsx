import { ArchiveRestore } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Failure } from '../../../core/errors.ts';
import type { View } from '../../contract/app.ts';
import { useApp } from '../shared/app-store.ts';
import { Button } from '../shared/components/Button.tsx';
import { Dialogs } from '../shared/components/Dialog.tsx';
import { FailureNotice } from '../shared/components/FailureNotice.tsx';
import { restoreBackup } from '../views/keys/own-key-actions.tsx';

/** The app's alert, unless it was raised in a view other than `view`. */
export function Alert({ view }: { view?: View }): ReactNode {
  const alert = useApp((state) => state.alert);
  if (!alert || (view && alert.view && alert.view !== view)) return null;
  return <FailureNotice failure={alert.failure} onDismiss={() => useApp.setState({ alert: undefined })} />;
}

/** Replaces a view, or the whole app, that threw while rendering. */
export function renderFailure(failure: Failure, retry: () => void): ReactNode {
  return (
    <div className="card stack">
      <FailureNotice failure={failure} />
      <div className="row">
        <Button onClick={retry}>Try again</Button>
      </div>
    </div>
  );
}

export function CannotStart({ failure, onRestored }: { failure: Failure; onRestored(): void }): ReactNode {
  const isIdentityDamaged = useApp((state) => state.info !== undefined) && failure.code === 'malformed';
  return (
    <main className="view">
      <h1>Aldis cannot start</h1>
      <FailureNotice failure={failure} />
      <Alert />
      {isIdentityDamaged && (
        <div className="row">
          <Button
            kind="primary"
            icon={ArchiveRestore}
            onClick={async () => (await restoreBackup()) && onRestored()}
          >
            Restore a backup
          </Button>
        </div>
      )}
      <Dialogs />
    </main>
  );
}
