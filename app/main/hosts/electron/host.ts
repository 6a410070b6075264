import type { BrowserWindow } from 'electron';
import type { Host } from '../../../service/scope.ts';
import { defaultFolder } from '../default-folder.ts';

/** Electron takes a value above 1 for "busy with no end", and one below 0 for "no bar". */
const ENDLESS_BAR = 2;
const NO_BAR = -1;

export type Electron = typeof import('electron');

export function electronHost(
  { app, dialog, powerSaveBlocker, shell }: Electron,
  window: BrowserWindow,
): Host & { isBusy(): boolean } {
  let blocker: number | null = null;
  return {
    kind: 'electron',
    defaultFolder: defaultFolder(() => app.getPath('downloads')),
    isBusy: () => blocker !== null,
    async choosePaths({ mode, title, start }) {
      if (mode === 'save') {
        const { canceled, filePath } = await dialog.showSaveDialog(window, {
          title,
          defaultPath: start,
          properties: ['showOverwriteConfirmation'],
        });
        return canceled ? [] : [filePath];
      }
      // Windows and Linux cannot offer files and folders in one dialog.
      const { filePaths } = await dialog.showOpenDialog(window, {
        title,
        defaultPath: start,
        properties: mode === 'files' ? ['openFile', 'multiSelections'] : ['openDirectory', 'createDirectory'],
      });
      return filePaths;
    },
    reveal: (path) => shell.showItemInFolder(path),
    setActivity({ busy, progress }) {
      if (busy) blocker ??= powerSaveBlocker.start('prevent-display-sleep');
      else if (blocker !== null) {
        powerSaveBlocker.stop(blocker);
        blocker = null;
      }
      if (!window.isDestroyed()) window.setProgressBar(busy ? (progress ?? ENDLESS_BAR) : NO_BAR);
    },
  };
}
