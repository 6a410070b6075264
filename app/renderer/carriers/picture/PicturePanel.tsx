import { EyeOff, Image as ImageIcon, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { sum } from '../../../../core/bytes.ts';
import { escapeInvisible, formatBytes, plural, quote } from '../../../../core/text.ts';
import { call } from '../../client.ts';
import { Button, IconButton } from '../../shared/components/Button.tsx';
import { DropZone } from '../../shared/components/DropZone.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { choosePaths, confirmReplace } from '../../shared/components/PathDialog.tsx';
import { PngImage } from '../../shared/components/PngImage.tsx';
import { SavedNotice } from '../../shared/components/SavedNotice.tsx';
import { baseName } from '../../shared/file-selection.ts';
import { useJob } from '../../shared/use-job.ts';
import { useCovers } from './use-covers.ts';

const PAIRS_SHOWN = 4;

interface Outcome {
  paths: string[];
  pairs: { path: string; before: Uint8Array; after: Uint8Array }[];
}

export function PicturePanel(): ReactNode {
  const job = useJob();
  const [outcome, setOutcome] = useState<Outcome | null>(null);
  const { covers, add, remove } = useCovers(job, () => setOutcome(null));

  async function hide(chosen: string[], count: number): Promise<void> {
    const [wanted] = await choosePaths('save', 'Save the picture', 'picture.png');
    if (!wanted) return;
    const path = wanted.replace(/(\.png)?$/i, '.png');
    if ((count > 1 || path !== wanted) && !(await confirmReplace(path, count))) return;
    setOutcome(null);
    await job.start('Hiding', async (options) => {
      const pictures = await call('picture.hide', { covers: chosen, path }, options);
      const thumbnail = (path: string): Promise<Uint8Array> => call('picture.thumbnail', { path });
      const pairs = pictures.slice(0, PAIRS_SHOWN).map(async ({ cover, path }) => ({
        path,
        before: await thumbnail(cover),
        after: await thumbnail(path),
      }));
      setOutcome({ paths: pictures.map(({ path }) => path), pairs: await Promise.all(pairs) });
    });
  }

  const plan = covers?.plan;
  return (
    <div className="stack">
      <p className="muted">
        Hides it from the eye, not from statistical analysis. With a passphrase, nothing marks the picture as
        Aldis’s.
      </p>
      <DropZone
        isCompact
        filesOnly
        icon={ImageIcon}
        title="Drop a cover picture here"
        hint="Choose several to spread something large over them"
        onSelect={add}
      />
      {covers && (covers.paths.length > 1 || !plan?.coversNeeded) && (
        <ul className="list items" aria-label="Covers">
          {covers.paths.map((path, i) => (
            <li key={path} className="row">
              <ImageIcon size={18} />
              <bdi className="grow">{escapeInvisible(baseName(path))}</bdi>
              <span className="muted">room for {formatBytes(covers.plan.capacities[i])}</span>
              <IconButton
                icon={X}
                label={`Remove ${escapeInvisible(baseName(path))}`}
                disabled={job.progress !== null}
                onClick={() => remove(path)}
              />
            </li>
          ))}
        </ul>
      )}
      {covers && plan && (
        <div className="row">
          <div className="grow">
            <Notice tone={plan.coversNeeded ? 'info' : 'warn'} isResult>
              {covers.paths.length === 1
                ? `${quote(baseName(covers.paths[0]))} has`
                : `${covers.paths.length} pictures have`}{' '}
              room for {formatBytes(sum(plan.capacities))}. This needs {formatBytes(plan.bytesNeeded)}
              {plan.coversNeeded
                ? `, and takes ${plural(plan.coversNeeded, 'picture')}.`
                : `. ${plan.transparency ?? ''} Add more pictures, or ${plan.transparency ? 'another' : 'a larger one'} in place of ${covers.paths.length === 1 ? 'this' : 'these'}.`}
            </Notice>
          </div>
          <Button
            kind="primary"
            icon={EyeOff}
            disabled={!plan.coversNeeded || job.progress !== null}
            onClick={() => hide(covers.paths, plan.coversNeeded ?? 1)}
          >
            Hide and save
          </Button>
        </div>
      )}
      <JobStatus job={job} />
      {outcome && (
        <SavedNotice path={outcome.paths[0]}>
          {outcome.paths.length > 1 && `${plural(outcome.paths.length - 1, 'more picture')} beside it. `}Pass
          it on as a file: messengers recompress pictures, which destroys what is hidden.
        </SavedNotice>
      )}
      {outcome?.pairs.map(({ path, before, after }) => (
        <div key={path} className="pair">
          <figure>
            <PngImage png={before} alt="The cover" />
            <figcaption className="muted">The cover</figcaption>
          </figure>
          <figure>
            <PngImage png={after} alt="The result" />
            <figcaption className="muted">With your data inside</figcaption>
          </figure>
        </div>
      ))}
    </div>
  );
}
