import { call } from '../client.ts';
import { Dialog, showDialog } from '../shared/components/Dialog.tsx';
import { choosePaths } from '../shared/components/PathDialog.tsx';
import { SavedNotice } from '../shared/components/SavedNotice.tsx';

/** Writes the one-file page where the user chooses, and shows its hash. */
export async function savePortablePage(): Promise<void> {
  const [path] = await choosePaths('save', 'Save the portable page', 'aldis.html');
  if (!path) return;
  const sha256 = await call('disk.savePage', { path });
  await showDialog((close) => (
    <Dialog title="The portable page is saved" onCancel={() => close(null)}>
      <SavedNotice path={path} />
      <p className="muted">
        It is Aldis in one file. Open it in a browser on a computer where nothing can be installed, or keep it
        with a paper archive. Its SHA-256:
      </p>
      <code>{sha256}</code>
    </Dialog>
  ));
}
