import { Download, EyeOff, Play, Printer } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { PROTOCOLS, type Protocol } from '../../../../core/interop/dot/wrapping.ts';
import { drawBytes } from '../../../../core/qr/draw.ts';
import { versionFor } from '../../../../core/qr/template.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { FOREIGN_FORMATS, largeChainWarning } from '../../../contract/carriers/foreign-formats.ts';
import type { Params, Result } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { Button } from '../../shared/components/Button.tsx';
import { OptionList } from '../../shared/components/Choice.tsx';
import { CodeImage } from '../../shared/components/CodeImage.tsx';
import { CopyButton } from '../../shared/components/CopyButton.tsx';
import { confirmAction, Dialog, showDialog } from '../../shared/components/Dialog.tsx';
import { SelectField } from '../../shared/components/Field.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { SavedNotice } from '../../shared/components/SavedNotice.tsx';
import { useActivity } from '../../shared/use-activity.ts';
import { useJob } from '../../shared/use-job.ts';
import type { CarrierProps } from '../carrier.ts';
import { confirmFlicker } from '../flicker.tsx';
import { suggestedName } from '../parcel-names.ts';
import { usePanelState } from '../use-panel-state.ts';

/** The codes change slowly because these formats have no repair, so a missed code costs a whole loop. */
const CODE_MS = 250;
const DIALOG_CHROME_PIXELS = 220;

/** Shows another format's codes one after another, in a loop. */
function CodeSlideshow({ codes, level, onClose }: Result<'foreign.codes'> & { onClose(): void }): ReactNode {
  const [index, setIndex] = useState(0);
  const code = useMemo(
    () => drawBytes(codes[index], versionFor(codes[0].length, level) as number, level),
    [codes, level, index],
  );
  useActivity(true);
  useEffect(() => {
    const timer = setInterval(() => setIndex((shown) => (shown + 1) % codes.length), CODE_MS);
    return () => clearInterval(timer);
  }, [codes]);
  return (
    <Dialog
      title={codes.length > 1 ? `Code ${index + 1} of ${codes.length}` : 'Show this to the other camera'}
      onCancel={onClose}
    >
      <CodeImage
        code={code}
        side={Math.min(innerHeight - DIALOG_CHROME_PIXELS, 660)}
        label="A QR code for the receiving camera"
      />
    </Dialog>
  );
}

type Format = Params<'foreign.make'>['format'];

/** Each format is titled by its use. Its own name is shown too, because the other program will ask for that. */
const FORMATS = (
  [
    [
      'nested',
      'Signed QR codes',
      'As many as it takes, read in any order. The usual choice for a DOT program.',
    ],
    ['binary', 'One signed QR code', 'For up to 299 bytes.'],
    [
      'chain',
      'A signed file that checks itself',
      'Nearly ten times the size. It can be hidden in a picture.',
    ],
    ['frame', 'A small signed file', 'The receiver needs a key from you, sent another way.'],
    [
      'attestation',
      'A QR code that vouches for the file',
      'It proves which file you meant, and does not hold it.',
    ],
    [
      'chunks',
      'Unsigned QR codes',
      'For qr-chunker. Nothing shows who made them, or that they are unchanged.',
    ],
  ] as const
).map(([value, title, about]) => ({ value, title, about, aside: FOREIGN_FORMATS[value].name }));

export function OtherFormatsPanel({ parcel }: CarrierProps): ReactNode {
  const job = useJob();
  const [format, setFormat] = usePanelState<Format>('format', 'nested');
  const [protocol, setProtocol] = usePanelState<Protocol>('protocol', 'raw');
  const [saved, setSaved] = useState<{ path: string; blsKey: string | null } | null>(null);
  if (parcel.encrypted || parcel.entryCount > 1)
    return (
      <Notice tone="info">
        Other tools’ formats carry one file or one message, with no encryption. To use one,{' '}
        {parcel.encrypted ? 'remove the encryption' : 'leave one file on the list, or zip them first'}.
      </Notice>
    );

  async function make(
    use: (made: Result<'foreign.make'>, options: JobOptions) => Promise<void>,
  ): Promise<void> {
    const warning = format === 'chain' && largeChainWarning(parcel.contentBytes);
    if (
      warning &&
      !(await confirmAction({ title: 'This will be large', action: 'Make it anyway' }, <p>{warning}</p>))
    )
      return;
    setSaved(null);
    await job.start('Signing', async (options) =>
      use(await call('foreign.make', { format, protocol }, options), options),
    );
  }

  const show = (): Promise<void> =>
    make(async ({ codes }) => {
      if (codes > 1 && !(await confirmFlicker())) return;
      const shown = await call('foreign.codes', {});
      void showDialog((close) => <CodeSlideshow {...shown} onClose={() => close(null)} />);
    });

  async function save(extension: string, cover?: string): Promise<void> {
    const [path] = await choosePaths(
      'save',
      `Save the ${FOREIGN_FORMATS[format].name}`,
      cover ? 'picture.png' : suggestedName(parcel, extension),
    );
    if (path)
      await make(({ blsKey }, options) =>
        call('foreign.write', { path, cover }, options).then(() => setSaved({ path, blsKey })),
      );
  }

  async function hide(): Promise<void> {
    const [cover] = await choosePaths('files', 'Choose a cover picture');
    if (cover) await save('png', cover);
  }

  const isFile = format === 'chain' || format === 'frame';
  const disabled = job.progress !== null;
  return (
    <div className="stack">
      <p className="muted">
        Only for a receiver that runs another program. Most of these are DOT, a format of signed records. For
        Aldis, use any other tab.
      </p>
      <OptionList<Format>
        label="What does that program read?"
        value={format}
        options={FORMATS}
        onChange={(next) => {
          if (job.failure) job.cancel();
          setFormat(next);
        }}
      />
      <div className="row bottom">
        {format !== 'chunks' && format !== 'attestation' && (
          <SelectField
            label="Protocol tag: leave it raw, unless that program asks for another"
            value={protocol}
            onChange={({ target }) => setProtocol(target.value as Protocol)}
          >
            {PROTOCOLS.map((value) => (
              <option key={value}>{value}</option>
            ))}
          </SelectField>
        )}
      </div>
      <div className="row">
        <Button
          kind="primary"
          icon={isFile ? Download : Play}
          disabled={disabled}
          onClick={isFile ? () => save('dot') : show}
        >
          {isFile ? 'Save as file' : 'Show on screen'}
        </Button>
        {!isFile && (
          <Button icon={Printer} disabled={disabled} onClick={() => save('pdf')}>
            Save PDF
          </Button>
        )}
        {format === 'chain' && (
          <Button icon={EyeOff} disabled={disabled} onClick={hide}>
            Hide in a picture
          </Button>
        )}
      </div>
      <JobStatus job={job} />
      <SavedNotice path={saved?.path ?? null} />
      {saved?.blsKey && (
        <div className="row">
          <div className="grow words">
            <strong>The receiver needs this BLS key to verify it</strong>
            <code>{saved.blsKey}</code>
          </div>
          <CopyButton text={saved.blsKey} />
        </div>
      )}
    </div>
  );
}
