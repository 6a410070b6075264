import '@fontsource-variable/inter/wght.css';
import '@fontsource/jetbrains-mono/latin-500.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/views.css';
import './styles/face.css';
import './styles/phone.css';
import { createRoot } from 'react-dom/client';
import { App } from './App.tsx';
import { loadApp } from './app-store.ts';
import { CannotStart } from './CannotStart.tsx';
import { onEvent } from './client.ts';
import { checkInstallation } from './doctor/DoctorDialog.tsx';
import { keepFocus } from './focus.ts';
import { offerToPlayVideos } from './receive/play-video.ts';

// A file dropped beside a drop zone would otherwise replace the app.
for (const type of ['dragover', 'drop']) window.addEventListener(type, (event) => event.preventDefault());
// A fresh address pasted over an old one differs only in its token, which is no navigation to a browser.
window.addEventListener('hashchange', () => location.reload());

keepFocus();

const root = createRoot(document.getElementById('root') as HTMLElement);
onEvent(({ event }) => event === 'doctor' && checkInstallation());
const canPlayVideos = offerToPlayVideos();

function start(): void {
  canPlayVideos.then(loadApp).then(
    () => root.render(<App />),
    (error) => root.render(<CannotStart error={error} onMended={start} />),
  );
}
start();
