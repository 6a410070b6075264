import { messageOf } from '../../core/errors.ts';
import { openPageHost } from './page-host.ts';
import './runtime.ts';

// The views look for their host as they load, so it comes first.
openPageHost()
  .then((host) => {
    window.aldisPage = host;
    return import('../renderer/main.tsx');
  })
  .catch((error) => {
    document.body.textContent = `Aldis cannot start in this browser: ${messageOf(error)}`;
  });
