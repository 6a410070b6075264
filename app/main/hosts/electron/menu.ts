import { join } from 'node:path';
import type { MenuItemConstructorOptions } from 'electron';
import type { View } from '../../../contract/app.ts';
import type { AppEvent } from '../../../contract/messages.ts';
import type { Electron } from './host.ts';

const VIEWS: [View, string][] = [
  ['send', 'Send'],
  ['receive', 'Receive'],
  ['inbox', 'Inbox'],
  ['keys', 'Keys'],
];

/** Unlike Electron's default menu, it has no reload, no developer tools and no links to the web. */
export function menuTemplate(
  { app, shell }: Electron,
  emit: (event: AppEvent) => void,
): MenuItemConstructorOptions[] {
  // The installer makes this shortcut. The portable build has no installer, so its user makes it here.
  const addToStartMenu: MenuItemConstructorOptions = {
    label: 'Add to the Start Menu',
    visible: process.platform === 'win32',
    click: () =>
      shell.writeShortcutLink(
        join(app.getPath('appData'), 'Microsoft/Windows/Start Menu/Programs/Aldis.lnk'),
        { target: process.execPath },
      ),
  };
  return [
    { role: process.platform === 'darwin' ? 'appMenu' : 'fileMenu' },
    { role: 'editMenu' },
    {
      label: '&View',
      submenu: [
        ...VIEWS.map(([view, label], i) => ({
          label,
          accelerator: `CmdOrCtrl+${i + 1}`,
          click: () => emit({ event: 'show', view }),
        })),
        { type: 'separator' },
        { role: 'zoomIn' },
        { role: 'zoomOut' },
        { role: 'resetZoom' },
        { role: 'togglefullscreen' },
      ],
    },
    {
      label: '&Help',
      submenu: [
        { label: 'Check This Installation', click: () => emit({ event: 'doctor' }) },
        addToStartMenu,
        { label: 'About Aldis', click: () => emit({ event: 'about' }) },
      ],
    },
  ];
}
