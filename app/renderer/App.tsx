import { Inbox, KeyRound, ScanLine, Send } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import { useApp } from './app-store.ts';
import { Dialogs } from './components/Dialog.tsx';
import { ErrorBoundary } from './components/ErrorBoundary.tsx';
import { Alert, renderFailure } from './failure-screens.tsx';
import { InboxView } from './inbox/InboxView.tsx';
import { KeysView } from './keys/KeysView.tsx';
import { MemoryWarning } from './page/PageCard.tsx';
import { ReceiveView } from './receive/ReceiveView.tsx';
import { Sidebar, type Tab } from './Sidebar.tsx';
import { SendView } from './send/SendView.tsx';
import { InView } from './use-activity.ts';

const VIEWS: (Tab & { Content: () => ReactNode })[] = [
  { view: 'send', title: 'Send', Icon: Send, Content: SendView },
  { view: 'receive', title: 'Receive', Icon: ScanLine, Content: ReceiveView },
  { view: 'inbox', title: 'Inbox', Icon: Inbox, Content: InboxView },
  { view: 'keys', title: 'Keys', Icon: KeyRound, Content: KeysView },
];

export function App(): ReactNode {
  const current = useApp((state) => state.view);

  // The views share one scroller, and each keeps its own place in it.
  const main = useRef<HTMLElement>(null);
  const [places] = useState(() => new Map<string, number>());
  useLayoutEffect(() => {
    main.current?.scrollTo(0, places.get(current) ?? 0);
  }, [current, places]);
  return (
    <div className="app">
      <Sidebar tabs={VIEWS} />
      <main ref={main} onScroll={({ currentTarget }) => places.set(current, currentTarget.scrollTop)}>
        {/* Every view stays mounted, so that looking at one does not stop another's work. */}
        {VIEWS.map(({ view, title, Content }) => (
          <section key={view} className="view" hidden={view !== current} aria-label={title}>
            <h1>{title}</h1>
            {view === current && <Alert view={view} />}
            {view === current && <MemoryWarning />}
            <InView value={view}>
              <ErrorBoundary fallback={renderFailure}>
                <Content />
              </ErrorBoundary>
            </InView>
          </section>
        ))}
      </main>
      <Dialogs />
    </div>
  );
}
