import { CornerLeftUp, File, Folder } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { Failure } from '../../../../core/errors.ts';
import { toFailure } from '../../../../core/failures.ts';
import { escapeInvisible, quote } from '../../../../core/text.ts';
import type { FolderListing } from '../../../contract/disk.ts';
import type { Params } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { saveFolderOf, useApp } from '../app-store.ts';
import { confirmAction, Dialog, showDialog } from './Dialog.tsx';
import { FailureText } from './FailureNotice.tsx';
import { Field } from './Field.tsx';
import { Notice } from './Notice.tsx';

type Mode = Params<'disk.choose'>['mode'];

const TYPING_MS = 80;
const ACTIONS: Record<Mode, string> = { files: 'Choose', folder: 'Choose this folder', save: 'Save' };

interface PathDialogProps {
  mode: Mode;
  title: string;
  /** The path that the dialog opens with. */
  start: string;
  name: string;
  close(path: string | null): void;
}

/**
 * Asks before files are replaced. A save dialog checks only the name that was typed, so call this for any
 * other name that will be written, such as a numbered series of `count` files.
 */
export async function confirmReplace(path: string, count = 1): Promise<boolean> {
  const existing = await call('disk.existing', { path, count });
  const isOne = existing.length === 1;
  return (
    existing.length === 0 ||
    confirmAction(
      { title: `Replace the ${isOne ? 'file' : 'files'}?`, action: 'Replace', isDangerous: true },
      <p>
        {quote(existing[0])} {isOne ? 'already exists' : `and ${existing.length - 1} more already exist`}.
      </p>,
    )
  );
}

/** Replaces the system's file dialog in the browser host, because a browser never gives a page a path. */
function PathDialog({ mode, title, start, name, close }: PathDialogProps): ReactNode {
  const separator = useApp((state) => state.info.separator);
  const [{ listing, failure }, setListed] = useState<{ listing?: FolderListing; failure?: Failure }>({});
  const [path, setPath] = useState(start);

  // The listing follows the path, whether that was typed or clicked.
  useEffect(() => {
    if (path === '') return;
    let isCurrent = true;
    const timer = setTimeout(async () => {
      const listed = await call('disk.list', { path }).then(
        (found) => ({ listing: found }),
        (error) => ({ failure: toFailure(error) }),
      );
      if (isCurrent) setListed(listed);
    }, TYPING_MS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [path]);

  function enter(next: string): void {
    setPath(name ? next + (next.endsWith(separator) ? '' : separator) + name : next);
  }

  async function submit(): Promise<void> {
    try {
      if (mode !== 'save' || (await confirmReplace(path))) close(path);
    } catch (error) {
      setListed({ listing, failure: toFailure(error) });
    }
  }

  return (
    <Dialog title={title} action={ACTIONS[mode]} onSubmit={submit} onCancel={() => close(null)}>
      <Field label="Path" value={path} onChange={(event) => setPath(event.target.value)} />
      {failure && (
        <Notice tone="warn">
          <FailureText failure={failure} />
        </Notice>
      )}
      <ul className="browser" aria-label="Folder contents">
        {listing?.parent && (
          <li>
            <button type="button" onClick={() => enter(listing.parent as string)}>
              <CornerLeftUp size={16} /> Up
            </button>
          </li>
        )}
        {listing?.entries
          .filter((entry) => entry.isFolder || mode !== 'folder')
          .map((entry) => (
            <li key={entry.path}>
              <button
                type="button"
                aria-current={entry.path === path}
                onClick={() => (entry.isFolder ? enter : setPath)(entry.path)}
              >
                {entry.isFolder ? <Folder size={16} /> : <File size={16} />} {escapeInvisible(entry.name)}
              </button>
            </li>
          ))}
      </ul>
    </Dialog>
  );
}

/** Asks for paths on this computer; none if the user backs out. `name` is the suggestion for a new file. */
export async function choosePaths(mode: Mode, title: string, name = ''): Promise<string[]> {
  const folder = saveFolderOf(useApp.getState());
  const start = name ? folder + useApp.getState().info.separator + name : folder;
  const native = await call('disk.choose', { mode, title, start });
  if (native) return native;
  const path = await showDialog<string>((close) => (
    <PathDialog mode={mode} title={title} start={start} name={name} close={close} />
  ));
  return path ? [path] : [];
}
