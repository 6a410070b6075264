import type { ReactNode } from 'react';
import { escapeInvisible } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { showAlert } from '../app-store.ts';
import { describeSaved, portablePage } from '../environment.ts';
import { Notice } from './Notice.tsx';

export function SavedNotice({ path, children }: { path: string | null; children?: ReactNode }): ReactNode {
  if (path && portablePage)
    return (
      <Notice tone="good" isResult>
        It {describeSaved(escapeInvisible(path))}
      </Notice>
    );
  return (
    path && (
      <Notice tone="good" isResult>
        Saved <bdi>{escapeInvisible(path)}</bdi>. {children}{' '}
        <button
          type="button"
          className="link"
          onClick={() => void call('disk.reveal', { path }).catch(showAlert)}
        >
          Show in folder
        </button>
      </Notice>
    )
  );
}
