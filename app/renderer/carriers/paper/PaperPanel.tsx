import { ChevronLeft, ChevronRight, Download, Eye, Printer } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { clamp } from '../../../../core/bytes.ts';
import { messageOf } from '../../../../core/errors.ts';
import { MAX_SPARE_PAGES } from '../../../../core/paper/sheet.ts';
import { defaultTitle } from '../../../../core/paper/title.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { plural } from '../../../../core/text.ts';
import type { PrintOptions, PrintSummary } from '../../../contract/carriers/paper.ts';
import { call } from '../../client.ts';
import { Button } from '../../components/Button.tsx';
import { Choice } from '../../components/Choice.tsx';
import { Field } from '../../components/Field.tsx';
import { JobStatus } from '../../components/JobStatus.tsx';
import { Notice } from '../../components/Notice.tsx';
import { choosePaths } from '../../components/PathDialog.tsx';
import { PngImage } from '../../components/PngImage.tsx';
import { SavedNotice } from '../../components/SavedNotice.tsx';
import { useJob } from '../../use-job.ts';
import type { CarrierProps } from '../carrier.ts';
import { suggestedName } from '../file-name.ts';
import { MAX_PRINTED_PAGES, printPages } from './print-pages.ts';

const PREVIEW_DPI = 110;
const DENSITY_OPTIONS = [
  { value: 'standard', label: 'Standard' },
  { value: 'dense', label: 'Dense' },
] as const;
const PAPER_OPTIONS = [
  { value: 'a4', label: 'A4' },
  { value: 'letter', label: 'Letter' },
] as const;
const DENSITY_HINTS = {
  standard: 'Restores from a 300 dpi scan or a photo, and without Aldis by the recipe on each page.',
  dense: 'Nine times as much on a page. Needs a laser printer, a 600 dpi scan, and Aldis.',
};

export function PaperPanel({ parcel }: CarrierProps): ReactNode {
  const job = useJob();
  const [options, setOptions] = useState<PrintOptions>({
    title: defaultTitle(parcel),
    density: 'standard',
    paper: /^en-(US|CA)$/.test(navigator.language) ? 'letter' : 'a4',
  });
  const [plan, setPlan] = useState<PrintSummary | string | null>(null);
  const [preview, setPreview] = useState<{ page: number; png: Uint8Array } | null>(null);
  const [savedTo, setSavedTo] = useState<string | null>(null);
  const { density, spare } = options;
  useEffect(
    () => void call('paper.plan', { density, spare }).then(setPlan, (error) => setPlan(messageOf(error))),
    [density, spare],
  );

  function change(choice: Partial<PrintOptions>): void {
    job.cancel();
    setOptions({ ...options, ...choice });
    setPreview(null);
    setSavedTo(null);
  }

  /** A preview means that the PDF has been built with the present options. */
  const withPdf = (page: number, use?: (progress: JobOptions) => Promise<void>): Promise<void> =>
    job.start('Drawing pages', async (progress) => {
      if (!preview) await call('paper.build', options, progress);
      const png = await call('paper.page', { page, dpi: PREVIEW_DPI }, progress);
      if (progress.signal.aborted) return;
      setPreview({ page, png });
      await use?.(progress);
    });
  const page = preview?.page ?? 0;
  async function save(): Promise<void> {
    const [path] = await choosePaths('save', 'Save the PDF', suggestedName(parcel, 'pdf'));
    if (path) await withPdf(page, () => call('paper.save', { path }).then(() => setSavedTo(path)));
  }

  const pages = typeof plan === 'string' ? 0 : (plan?.pages ?? 0);
  const isUnavailable = pages === 0 || job.progress !== null;
  return (
    <div className="with-preview">
      <div className="stack">
        <div className="row bottom">
          <Field
            label="Title on each page"
            value={options.title}
            onChange={({ target }) => change({ title: target.value })}
          />
          <Field
            label="Spare pages"
            type="number"
            min={0}
            max={MAX_SPARE_PAGES}
            placeholder="About a fifth"
            value={spare ?? ''}
            onChange={({ target }) =>
              change({
                spare:
                  target.value === ''
                    ? undefined
                    : clamp(Math.round(Number(target.value)), 0, MAX_SPARE_PAGES),
              })
            }
          />
        </div>
        <div className="row">
          <Choice
            label="Density"
            value={density}
            options={DENSITY_OPTIONS}
            onChange={(value) => change({ density: value })}
          />
          <Choice
            label="Paper"
            value={options.paper}
            options={PAPER_OPTIONS}
            onChange={(paper) => change({ paper })}
          />
        </div>
        <p className="muted">{DENSITY_HINTS[density]}</p>
        {typeof plan === 'string' ? (
          <Notice tone="bad">{plan}</Notice>
        ) : (
          plan && (
            <strong>
              {plural(pages, 'page')}
              {plan.spare > 0 && `, of which any ${plan.spare} may be lost`}
            </strong>
          )
        )}
        <div className="row">
          <Button kind="primary" icon={Download} disabled={isUnavailable} onClick={save}>
            Save PDF
          </Button>
          <Button
            icon={Printer}
            disabled={isUnavailable || pages > MAX_PRINTED_PAGES}
            onClick={() => withPdf(page, (progress) => printPages(pages, options.paper, progress))}
          >
            Print
          </Button>
          {!preview && (
            <Button icon={Eye} disabled={isUnavailable} onClick={() => withPdf(0)}>
              Preview
            </Button>
          )}
        </div>
        {pages > MAX_PRINTED_PAGES && (
          <p className="muted">For more than {MAX_PRINTED_PAGES} pages, save the PDF and print that.</p>
        )}
        <JobStatus job={job} />
        <SavedNotice path={savedTo}>
          Print it at actual size, then check the printout under Receive.
        </SavedNotice>
      </div>
      {preview && (
        <div className="stack tight">
          <PngImage png={preview.png} alt={`Page ${page + 1}`} />
          <div className="row spread">
            <Button
              kind="quiet"
              icon={ChevronLeft}
              aria-label="Previous page"
              disabled={page === 0}
              onClick={() => withPdf(page - 1)}
            />
            <span className="muted">
              Page {page + 1} of {pages}
            </span>
            <Button
              kind="quiet"
              icon={ChevronRight}
              aria-label="Next page"
              disabled={page + 1 >= pages}
              onClick={() => withPdf(page + 1)}
            />
          </div>
        </div>
      )}
    </div>
  );
}
