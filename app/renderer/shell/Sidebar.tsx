import { CircleCheck, FileDown, Info, type LucideIcon, Stethoscope, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { View } from '../../contract/app.ts';
import { call } from '../client.ts';
import { showAlert, showView, useApp } from '../shared/app-store.ts';
import { Dialog, showDialog } from '../shared/components/Dialog.tsx';
import { choosePaths } from '../shared/components/PathDialog.tsx';
import { SavedNotice } from '../shared/components/SavedNotice.tsx';
import { portablePage } from '../shared/environment.ts';
import { useTransferCount } from '../shared/receiving/receive-store.ts';
import { useRunning, useUnseenEndings } from '../shared/use-activity.ts';
import { checkInstallation } from '../views/doctor/DoctorDialog.tsx';
import { showAbout } from './AboutDialog.tsx';

/** Writes the one-file page where the user chooses, and shows its hash. */
async function savePortablePage(): Promise<void> {
  const [path] = await choosePaths('save', 'Save the portable page', 'aldis.html');
  if (!path) return;
  const sha256 = await call('disk.savePage', { path });
  await showDialog((close) => (
    <Dialog title="The portable page is saved" onCancel={() => close(null)}>
      <SavedNotice path={path} />
      <p className="muted">
        It is Aldis in one file. Open it in a browser on a computer where nothing can be installed, or keep it
        with a paper archive. Its SHA-256:
      </p>
      <code>{sha256}</code>
    </Dialog>
  ));
}

export interface Tab {
  view: View;
  title: string;
  Icon: LucideIcon;
}

const TOOLS = [
  ...(portablePage
    ? []
    : [
        {
          label: 'Save the portable page',
          Icon: FileDown,
          open: () => void savePortablePage().catch(showAlert),
        },
        { label: 'Check this installation', Icon: Stethoscope, open: checkInstallation },
      ]),
  { label: 'About Aldis', Icon: Info, open: showAbout },
];

function RunningList({ current }: { current: View }): ReactNode {
  const running = Object.entries(useRunning());
  const ended = Object.entries(useUnseenEndings()).flatMap(([view, ending]) =>
    ending ? { ...ending, view: view as View } : [],
  );
  return (
    running.length + ended.length > 0 && (
      <section className="running" aria-label="Under way">
        {running.map(([id, { view, label, progress }]) => (
          <button
            key={id}
            type="button"
            className={view === current ? 'here' : ''}
            onClick={() => showView(view)}
          >
            <span className="lamp" />
            <span className="grow">{label}</span>
            {progress !== null && `${Math.round(100 * progress)}%`}
          </button>
        ))}
        {ended.map(({ view, label, outcome }) => (
          <button key={view} type="button" className="ended" onClick={() => showView(view)}>
            {outcome === 'done' ? <CircleCheck size={14} /> : <TriangleAlert size={14} />}
            <span className="grow" role="status">
              {label}: {outcome}
            </span>
          </button>
        ))}
      </section>
    )
  );
}

export function Sidebar({ tabs }: { tabs: Tab[] }): ReactNode {
  const current = useApp((state) => state.view);

  const waiting = useTransferCount();
  return (
    <header className="sidebar">
      <div className="brand">
        <img src={portablePage?.icon ?? 'icon.svg'} alt="" width={30} height={30} />
        <span>Aldis</span>
      </div>
      <nav aria-label="Views">
        {tabs.map(({ view, title, Icon }) => (
          <button
            key={view}
            type="button"
            aria-current={view === current ? 'page' : undefined}
            onClick={() => showView(view)}
          >
            <Icon size={18} />
            {title}
            {view === 'inbox' && waiting > 0 && <span className="count">{waiting}</span>}
          </button>
        ))}
      </nav>
      <RunningList current={current} />
      <div className="tools">
        {TOOLS.map(({ label, Icon, open }) => (
          <button key={label} type="button" title={label} onClick={open}>
            <Icon size={15} />
            <span>{label}</span>
          </button>
        ))}
      </div>
    </header>
  );
}
