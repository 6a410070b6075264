import type { ReactNode } from 'react';
import { escapeInvisible } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { describeSaved, portablePage } from '../environment.ts';
import { Button } from './Button.tsx';
import { Notice } from './Notice.tsx';

export function SavedNotice({ path, children }: { path: string | null; children?: ReactNode }): ReactNode {
  if (!path) return null;
  if (portablePage)
    return (
      <Notice tone="good" isResult>
        It {describeSaved(escapeInvisible(path))}
      </Notice>
    );
  return (
    <Notice tone="good" isResult>
      Saved <bdi>{escapeInvisible(path)}</bdi>. {children}{' '}
      <Button kind="link" onClick={() => call('disk.reveal', { path })}>
        Show in folder
      </Button>
    </Notice>
  );
}
