import '@fontsource-variable/inter/wght.css';
import '@fontsource/jetbrains-mono/latin-500.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/views.css';
import './styles/face.css';
import './styles/phone.css';
import { createRoot } from 'react-dom/client';
import type { Diagnostic } from '../../core/diagnostics.ts';
import { onDiagnostic, recentDiagnostics } from '../../core/diagnostics.ts';
import { toFailure } from '../../core/failures.ts';
import { App } from './App.tsx';
import { alertOf, loadApp } from './app-store.ts';
import { onEvent } from './client.ts';
import { ErrorBoundary } from './components/ErrorBoundary.tsx';
import { checkInstallation } from './doctor/DoctorDialog.tsx';
import { CannotStart, renderFailure } from './failure-screens.tsx';
import { keepFocus } from './focus.ts';
import { offerToPlayVideos } from './receive/play-video.ts';

// A file dropped beside a drop zone would otherwise replace the app.
for (const type of ['dragover', 'drop']) window.addEventListener(type, (event) => event.preventDefault());
// A fresh address pasted over an old one differs only in its token, which is no navigation to a browser.
window.addEventListener('hashchange', () => location.reload());

window.addEventListener('unhandledrejection', ({ reason }) => alertOf(reason));
// An event with no error is only a notice from the browser, such as a ResizeObserver's about a late delivery.
window.addEventListener('error', ({ error }) => error && alertOf(error));

function log({ kind, details }: Diagnostic): void {
  if (kind === 'bug') console.error(`Aldis met a bug: ${details}`);
  else console.warn(`Aldis tried again: ${details}`);
}
// The one-file page opens its station before this module loads, and may have recorded something by now.
recentDiagnostics().forEach(log);
onDiagnostic(log);

keepFocus();

const root = createRoot(document.getElementById('root') as HTMLElement);
onEvent(({ event }) => event === 'doctor' && checkInstallation());
const canPlayVideos = offerToPlayVideos();

function start(): void {
  canPlayVideos.then(loadApp).then(
    () =>
      root.render(
        <ErrorBoundary fallback={renderFailure}>
          <App />
        </ErrorBoundary>,
      ),
    (error) => root.render(<CannotStart failure={toFailure(error)} onRestored={start} />),
  );
}
start();
