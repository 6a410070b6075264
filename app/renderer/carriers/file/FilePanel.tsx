import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatBytes } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { Button } from '../../shared/components/Button.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { SavedNotice } from '../../shared/components/SavedNotice.tsx';
import { useJob } from '../../shared/use-job.ts';
import type { CarrierProps } from '../carrier.ts';
import { suggestedName } from '../parcel-names.ts';

export function FilePanel({ parcel }: CarrierProps): ReactNode {
  const job = useJob();
  const [saved, setSaved] = useState<{ path: string; size: number } | null>(null);
  async function save(): Promise<void> {
    const [path] = await choosePaths('save', 'Save as file', suggestedName(parcel, 'aldis'));
    if (!path) return;
    setSaved(null);
    await job.start('Writing', async (options) =>
      setSaved({ path, size: await call('file.save', { path }, options) }),
    );
  }
  return (
    <div className="stack">
      <p className="muted">
        One file for a USB stick or a disc. It carries repair data, so it still opens with a damaged stretch
        in it.
      </p>
      <div className="row">
        <Button kind="primary" icon={Download} disabled={job.progress !== null} onClick={save}>
          Save as file
        </Button>
      </div>
      <JobStatus job={job} />
      {saved && <SavedNotice path={saved.path}>It is {formatBytes(saved.size)}.</SavedNotice>}
    </div>
  );
}
