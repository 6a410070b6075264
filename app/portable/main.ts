import './runtime.ts';
import { messageOf } from '../../core/errors.ts';
import { toFailure } from '../../core/failures.ts';
import { openPageHost } from './page-host.ts';

// The views read `window.aldisPage` as they load, so it is set before they are imported.
openPageHost()
  .then((host) => {
    window.aldisPage = host;
    return import('../renderer/main.tsx');
  })
  .catch((error) => {
    // The views cannot load without a host, so a bug's details are shown as plain text to copy.
    const { stack = '' } = toFailure(error);
    if (stack) console.error(`Aldis met a bug: ${stack}`);
    document.body.style.whiteSpace = 'pre-wrap';
    document.body.textContent = `Aldis cannot start in this browser: ${messageOf(error)}\n\n${stack}`;
  });
