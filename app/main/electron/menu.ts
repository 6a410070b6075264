import type { MenuItemConstructorOptions } from 'electron';
import type { View } from '../../contract/messages.ts';

const VIEWS: [View, string][] = [
  ['send', 'Send'],
  ['receive', 'Receive'],
  ['inbox', 'Inbox'],
  ['keys', 'Keys'],
];

/** Unlike Electron's default menu, it has no reload, no developer tools and no links to the web. */
export function menuTemplate(show: (view: View) => void): MenuItemConstructorOptions[] {
  return [
    { role: process.platform === 'darwin' ? 'appMenu' : 'fileMenu' },
    { role: 'editMenu' },
    {
      label: '&View',
      submenu: [
        ...VIEWS.map(([view, label], i) => ({
          label,
          accelerator: `CmdOrCtrl+${i + 1}`,
          click: () => show(view),
        })),
        { type: 'separator' },
        { role: 'zoomIn' },
        { role: 'zoomOut' },
        { role: 'resetZoom' },
        { role: 'togglefullscreen' },
      ],
    },
    { label: '&Help', submenu: [{ role: 'about' }] },
  ];
}
