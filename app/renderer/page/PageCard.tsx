import { RefreshCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatBytes } from '../../../core/text.ts';
import type { Updates } from '../../contract/page-host.ts';
import { useApp } from '../app-store.ts';
import { Button } from '../components/Button.tsx';
import { JobStatus } from '../components/JobStatus.tsx';
import { Notice } from '../components/Notice.tsx';
import { useJob } from '../use-job.ts';
import { page } from './surroundings.ts';

const KEEPING = {
  memory:
    'This browser will not let the page store anything, so it works from memory. Your key, contacts and progress end when it closes or reloads.',
  evictable:
    'Your key, contacts and progress are in this browser’s storage, which it may clear when it needs room, or after some days unused. Back up your key.',
  lasting:
    'Your key, contacts and progress are in this browser’s storage, which it has agreed to keep until you clear it.',
};

/** On every view, since it changes what each promises. */
export function MemoryWarning(): ReactNode {
  return page?.keeping === 'memory' && <Notice tone="warn">{KEEPING.memory}</Notice>;
}

function UpdateCheck({ updates }: { updates: Updates }): ReactNode {
  const job = useJob();
  const [offered, setOffered] = useState<string | null | undefined>();
  const install = (): Promise<void> => updates.install().then(() => location.reload());
  return (
    <>
      <p className="muted">
        It works offline, and changes only when you say so. Checking fetches the page from its site.
      </p>
      <div className="row">
        <Button
          icon={RefreshCw}
          onClick={() => job.start('Checking', async () => setOffered(await updates.check()))}
        >
          Check for an update
        </Button>
        {offered && (
          <Button kind="primary" onClick={install}>
            Install the update
          </Button>
        )}
      </div>
      <JobStatus job={job} />
      {offered === null && <Notice tone="good">This is the published page.</Notice>}
      {offered && (
        <Notice tone="info">
          The site has a different page, whose SHA-256 is <code>{offered}</code>. Your key and inbox stay as
          they are.
        </Notice>
      )}
    </>
  );
}

export function PageCard(): ReactNode {
  // The browser may have agreed to keep the storage since the last look.
  const version = useApp((state) => state.view === 'keys' && state.info.version);
  return (
    page && (
      <div className="card stack">
        <h2>This page</h2>
        {page.keeping !== 'memory' && (
          <Notice tone={page.keeping === 'lasting' ? 'good' : 'warn'}>{KEEPING[page.keeping]}</Notice>
        )}
        <p className="muted">
          Aldis {version}. It uses no network, and takes transfers of up to {formatBytes(page.maxParcelBytes)}
          .
        </p>
        {page.updates && <UpdateCheck updates={page.updates} />}
      </div>
    )
  );
}
