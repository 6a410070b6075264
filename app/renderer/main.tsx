import '@fontsource-variable/inter/wght.css';
import '@fontsource/jetbrains-mono/latin-500.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/views.css';
import { createRoot } from 'react-dom/client';
import { messageOf } from '../../core/errors.ts';
import { App } from './App.tsx';
import { loadApp } from './app-store.ts';
import { onEvent } from './client.ts';
import { Notice } from './components/Notice.tsx';
import { checkInstallation } from './doctor/DoctorDialog.tsx';
import { offerToPlayVideos } from './receive/play-video.ts';

// A file dropped beside a drop zone would otherwise replace the app.
for (const type of ['dragover', 'drop']) window.addEventListener(type, (event) => event.preventDefault());
// A fresh address pasted over an old one differs only in its token, which is no navigation to a browser.
window.addEventListener('hashchange', () => location.reload());

const root = createRoot(document.getElementById('root') as HTMLElement);
onEvent(({ event }) => event === 'doctor' && checkInstallation());
Promise.all([loadApp(), offerToPlayVideos()]).then(
  () => root.render(<App />),
  (error) =>
    root.render(
      <main className="view">
        <h1>Aldis cannot start</h1>
        <Notice tone="bad">{messageOf(error)}</Notice>
      </main>,
    ),
);
