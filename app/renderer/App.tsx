import { FileDown, Inbox, KeyRound, type LucideIcon, ScanLine, Send, Stethoscope } from 'lucide-react';
import type { ReactNode } from 'react';
import type { View } from '../contract/app.ts';
import { alertOf, show, useApp } from './app-store.ts';
import { Dialogs } from './components/Dialog.tsx';
import { Notice } from './components/Notice.tsx';
import { checkInstallation } from './doctor/DoctorDialog.tsx';
import { InboxView } from './inbox/InboxView.tsx';
import { KeysView } from './keys/KeysView.tsx';
import { MemoryWarning } from './page/PageCard.tsx';
import { savePortablePage } from './page/save-page.tsx';
import { page } from './page/surroundings.ts';
import { ReceiveView } from './receive/ReceiveView.tsx';
import { SendView } from './send/SendView.tsx';

const VIEWS: { view: View; title: string; Icon: LucideIcon; Content: () => ReactNode }[] = [
  { view: 'send', title: 'Send', Icon: Send, Content: SendView },
  { view: 'receive', title: 'Receive', Icon: ScanLine, Content: ReceiveView },
  { view: 'inbox', title: 'Inbox', Icon: Inbox, Content: InboxView },
  { view: 'keys', title: 'Keys', Icon: KeyRound, Content: KeysView },
];

export function App(): ReactNode {
  const current = useApp((state) => state.view);
  const alert = useApp((state) => state.alert);
  const version = useApp((state) => state.info.version);
  const waiting = useApp((state) => state.inbox.transfers.length);
  return (
    <div className="app">
      <nav className="sidebar" aria-label="Views">
        <div className="brand">
          <img src={page?.icon ?? 'icon.svg'} alt="" width={30} height={30} />
          <span>Aldis</span>
        </div>
        {VIEWS.map(({ view, title, Icon }) => (
          <button
            key={view}
            type="button"
            aria-current={view === current ? 'page' : undefined}
            onClick={() => show(view)}
          >
            <Icon size={18} />
            {title}
            {view === 'inbox' && waiting > 0 && <span className="count">{waiting}</span>}
          </button>
        ))}
        {!page && (
          <div className="tools">
            <button type="button" onClick={() => void savePortablePage().catch(alertOf)}>
              <FileDown size={15} />
              <span>Save the portable page</span>
            </button>
            <button type="button" onClick={checkInstallation}>
              <Stethoscope size={15} />
              <span>Check this installation</span>
            </button>
          </div>
        )}
        <span className="version">Version {version}</span>
      </nav>
      <main>
        {/* Every view stays mounted, so that looking at one does not stop another's work. */}
        {VIEWS.map(({ view, title, Content }) => (
          <section key={view} className="view" hidden={view !== current} aria-label={title}>
            <h1>{title}</h1>
            {alert && view === current && (
              <Notice tone="bad" onDismiss={() => useApp.setState({ alert: null })}>
                {alert}
              </Notice>
            )}
            {view === current && <MemoryWarning />}
            <Content />
          </section>
        ))}
      </main>
      <Dialogs />
    </div>
  );
}
