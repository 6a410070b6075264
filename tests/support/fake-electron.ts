import { EventEmitter } from 'node:events';
import { vi } from 'vitest';

const spies = (...names) => Object.fromEntries(names.map((name) => [name, vi.fn()]));
const emitter = (members) => Object.assign(new EventEmitter(), members);

/** As much of Electron as the shell uses. `becomeReady` resolves `app.whenReady()`. */
export function fakeElectron({ hasLock = true } = {}) {
  let becomeReady = () => {};
  const ready = new Promise((resolve) => {
    becomeReady = () => resolve(null);
  });
  const window = emitter({
    ...spies('loadURL', 'setProgressBar', 'isDestroyed', 'isMinimized', 'restore', 'focus'),
    webContents: emitter(spies('send', 'isDestroyed', 'setWindowOpenHandler')),
  });
  const electron = {
    app: emitter({
      ...spies('setPath', 'quit', 'exit', 'setAboutPanelOptions'),
      commandLine: spies('appendSwitch'),
      requestSingleInstanceLock: () => hasLock,
      whenReady: () => ready,
      getPath: (name) => `/${name}`,
    }),
    // biome-ignore lint/complexity/useArrowFunction: it is called with `new`
    BrowserWindow: vi.fn(function () {
      return window;
    }),
    Menu: { buildFromTemplate: (template) => template, setApplicationMenu: vi.fn() },
    dialog: spies('showErrorBox', 'showMessageBoxSync', 'showOpenDialog', 'showSaveDialog'),
    ipcMain: new EventEmitter(),
    nativeTheme: {},
    powerSaveBlocker: { start: vi.fn(() => 0), stop: vi.fn() },
    protocol: spies('registerSchemesAsPrivileged', 'handle'),
    session: {
      defaultSession: {
        ...spies(
          'setPermissionRequestHandler',
          'setPermissionCheckHandler',
          'setSpellCheckerEnabled',
          'setSpellCheckerLanguages',
        ),
        webRequest: spies('onBeforeRequest'),
      },
    },
    shell: spies('showItemInFolder'),
  };
  return { electron, window, becomeReady };
}
