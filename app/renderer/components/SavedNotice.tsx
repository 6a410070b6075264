import type { ReactNode } from 'react';
import { escapeInvisible } from '../../../core/text.ts';
import { alertOf } from '../app-store.ts';
import { call } from '../client.ts';
import { isSavedIn, page } from '../page/surroundings.ts';
import { Notice } from './Notice.tsx';

export function SavedNotice({ path, children }: { path: string | null; children?: ReactNode }): ReactNode {
  if (path && page)
    return (
      <Notice tone="good" isResult>
        It {isSavedIn(escapeInvisible(path))}
      </Notice>
    );
  return (
    path && (
      <Notice tone="good" isResult>
        Saved <bdi>{escapeInvisible(path)}</bdi>. {children}{' '}
        <button
          type="button"
          className="link"
          onClick={() => void call('disk.reveal', { path }).catch(alertOf)}
        >
          Show in folder
        </button>
      </Notice>
    )
  );
}
