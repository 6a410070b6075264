import { appRequests } from '../contract/app.ts';
import { defineHandlers, type HandlerGroup } from './scope.ts';
import { changeSettings, readSettings } from './settings.ts';
import { VERSION } from './version.ts';
export const appHandlers: HandlerGroup = defineHandlers(
  appRequests,
  ({ station: { storage }, files, host, onClose }) => {
    onClose(() => host.setActivity({ busy: false, progress: null }));
    return {
      'app.info': async () => ({
        host: host.kind,
        version: VERSION,
        settings: await readSettings(storage),
        defaultFolder: host.defaultFolder,
        separator: files.separator,
      }),
      'app.settings': (change) => changeSettings(storage, change),
      'app.activity': (activity) => host.setActivity(activity),
    };
  },
);
