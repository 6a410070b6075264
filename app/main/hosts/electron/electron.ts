export type Electron = typeof import('electron');
