import { ArchiveRestore } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasCode, messageOf } from '../../core/errors.ts';
import { useApp } from './app-store.ts';
import { Button } from './components/Button.tsx';
import { Dialogs } from './components/Dialog.tsx';
import { Notice } from './components/Notice.tsx';
import { restore } from './keys/own-key-actions.tsx';

export function CannotStart({ error, onMended }: { error: unknown; onMended(): void }): ReactNode {
  const isIdentityDamaged = useApp((state) => state.info !== undefined) && hasCode(error, 'malformed');
  return (
    <main className="view">
      <h1>Aldis cannot start</h1>
      <Notice tone="bad">{messageOf(error)}</Notice>
      {isIdentityDamaged && (
        <div className="row">
          <Button kind="primary" icon={ArchiveRestore} onClick={async () => (await restore()) && onMended()}>
            Restore a backup
          </Button>
        </div>
      )}
      <Dialogs />
    </main>
  );
}
