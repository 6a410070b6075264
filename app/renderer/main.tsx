import '@fontsource-variable/inter/wght.css';
import '@fontsource/jetbrains-mono/latin-500.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/views.css';
import './styles/face.css';
import './styles/phone.css';
import { createRoot } from 'react-dom/client';
import { type Diagnostic, onDiagnostic, recentDiagnostics } from '../../core/diagnostics.ts';
import { toFailure } from '../../core/failures.ts';
import { onEvent } from './client.ts';
import { loadApp, showAlert } from './shared/app-store.ts';
import { ErrorBoundary } from './shared/components/ErrorBoundary.tsx';
import { preserveFocus } from './shared/focus.ts';
import { showAbout } from './shell/AboutDialog.tsx';
import { App } from './shell/App.tsx';
import { registerVideoDecoder } from './shell/decode-video.ts';
import { CannotStart, renderFailure } from './shell/failure-screens.tsx';
import { checkInstallation } from './views/doctor/DoctorDialog.tsx';

// A file dropped beside a drop zone would otherwise replace the app.
for (const type of ['dragover', 'drop']) window.addEventListener(type, (event) => event.preventDefault());
// A new launch address differs from the old one only in the token after `#`, so the browser would not reload.
window.addEventListener('hashchange', () => location.reload());

window.addEventListener('unhandledrejection', ({ reason }) => showAlert(reason));
// An event with no error is only a notice from the browser, such as a ResizeObserver's about a late delivery.
window.addEventListener('error', ({ error }) => error && showAlert(error));

function log({ kind, details }: Diagnostic): void {
  console[kind === 'bug' ? 'error' : 'warn'](`aldis ${kind}: ${details}`);
}
// The one-file page opens its station before this module loads, and may have recorded something by now.
recentDiagnostics().forEach(log);
onDiagnostic(log);

preserveFocus();

const root = createRoot(document.getElementById('root') as HTMLElement);
onEvent(({ event }) => event === 'doctor' && checkInstallation());
onEvent(({ event }) => event === 'about' && showAbout());
const canPlayVideos = registerVideoDecoder();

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
