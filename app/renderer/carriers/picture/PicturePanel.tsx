import { EyeOff, Image as ImageIcon } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { sum } from '../../../../core/bytes.ts';
import { formatBytes, plural, quote } from '../../../../core/text.ts';
import type { PicturePlan } from '../../../contract/carriers/picture.ts';
import { call } from '../../client.ts';
import { Button } from '../../components/Button.tsx';
import { DropZone, type Offer } from '../../components/DropZone.tsx';
import { JobStatus } from '../../components/JobStatus.tsx';
import { Notice } from '../../components/Notice.tsx';
import { choosePaths } from '../../components/PathDialog.tsx';
import { PngImage } from '../../components/PngImage.tsx';
import { SavedNotice } from '../../components/SavedNotice.tsx';
import type { Located } from '../../picked-files.ts';
import { useKept } from '../../send/send-store.ts';
import { nameIn } from '../../send/use-packing.ts';
import { useJob } from '../../use-job.ts';

const PAIRS_SHOWN = 4;

interface Outcome {
  paths: string[];
  pairs: { path: string; before: Uint8Array; after: Uint8Array }[];
}

export function PicturePanel(): ReactNode {
  const job = useJob();
  const [covers, setCovers] = useState<(Located & { plan: PicturePlan }) | null>(null);
  const [outcome, setOutcome] = useState<Outcome | null>(null);
  useEffect(() => covers?.release, [covers]);

  // The cover stays while the rest changes, and is measured against each parcel afresh.
  const [offer, setOffer] = useKept<Offer | null>('cover', null);
  useEffect(() => {
    if (!offer) return;
    void job.start('Measuring', async (options) => {
      setOutcome(null);
      setCovers(null);
      const located = await offer.locate(options);
      const plan = await call('picture.plan', { covers: located.paths }, options).catch((error) => {
        located.release();
        throw error;
      });
      setCovers({ ...located, plan });
    });
  }, [offer, job.start]);

  async function hide(chosen: string[]): Promise<void> {
    const [wanted] = await choosePaths('save', 'Save the picture', 'picture.png');
    if (!wanted) return;
    await job.start('Hiding', async (options) => {
      const pictures = await call(
        'picture.hide',
        { covers: chosen, path: wanted.replace(/(\.png)?$/i, '.png') },
        options,
      );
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
        onOffer={setOffer}
      />
      {covers && plan && (
        <div className="row">
          <div className="grow">
            <Notice tone={plan.coversNeeded ? 'info' : 'warn'}>
              {covers.paths.length === 1
                ? `${quote(nameIn(covers.paths[0]))} has`
                : `${covers.paths.length} pictures have`}{' '}
              room for {formatBytes(sum(plan.capacities))}. This needs {formatBytes(plan.bytesNeeded)}
              {plan.coversNeeded
                ? `, and takes ${plural(plan.coversNeeded, 'picture')}.`
                : `. ${plan.transparency ?? ''} Choose ${plan.transparency ? 'another' : 'a larger'} picture, or several.`}
            </Notice>
          </div>
          <Button
            kind="primary"
            icon={EyeOff}
            disabled={!plan.coversNeeded || job.progress !== null}
            onClick={() => hide(covers.paths)}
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
