// Runs sandboxed, so it is bundled into one CommonJS file and imports nothing but electron at run time.
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { type Bridge, IPC_CHANNEL } from '../../../contract/messages.ts';

const bridge: Bridge = {
  send: (message) => ipcRenderer.send(IPC_CHANNEL, message),
  listen: (listener) => {
    ipcRenderer.on(IPC_CHANNEL, (_event, message) => listener(message));
  },
  pathOf: (file) => webUtils.getPathForFile(file),
};

contextBridge.exposeInMainWorld('aldis', bridge);
