import { Download, EyeOff, Play, Printer } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { PROTOCOLS, type Protocol } from '../../../../core/interop/dot/wrapping.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { FOREIGN_FORMATS, largeChainWarning } from '../../../contract/carriers/foreign-formats.ts';
import type { Params, Result } from '../../../contract/requests.ts';
import { call } from '../../client.ts';
import { Button } from '../../components/Button.tsx';
import { CopyButton } from '../../components/CopyButton.tsx';
import { ask, askAndDo } from '../../components/Dialog.tsx';
import { SelectField } from '../../components/Field.tsx';
import { acceptFlicker } from '../../components/flicker.tsx';
import { JobStatus } from '../../components/JobStatus.tsx';
import { Notice } from '../../components/Notice.tsx';
import { choosePaths } from '../../components/PathDialog.tsx';
import { SavedNotice } from '../../components/SavedNotice.tsx';
import { useJob } from '../../use-job.ts';
import type { CarrierProps } from '../carrier.ts';
import { suggestedName } from '../file-name.ts';
import { CodeShow } from './CodeShow.tsx';

type Format = Params<'foreign.make'>['format'];

const FORMATS: Format[] = ['nested', 'binary', 'chain', 'frame', 'attestation', 'chunks'];

export function OtherFormatsPanel({ parcel }: CarrierProps): ReactNode {
  const job = useJob();
  const [format, setFormat] = useState<Format>('nested');
  const [protocol, setProtocol] = useState<Protocol>('raw');
  const [saved, setSaved] = useState<{ path: string; blsKey: string | null } | null>(null);
  if (parcel.encrypted || parcel.entryCount > 1)
    return (
      <Notice tone="info">Other tools’ formats carry one file or one message, with no encryption.</Notice>
    );

  async function make(
    use: (made: Result<'foreign.make'>, options: JobOptions) => Promise<void>,
  ): Promise<void> {
    const warning = format === 'chain' && largeChainWarning(parcel.contentBytes);
    if (
      warning &&
      !(await askAndDo({ title: 'This will be large', action: 'Make it anyway' }, <p>{warning}</p>))
    )
      return;
    setSaved(null);
    await job.start('Signing', async (options) =>
      use(await call('foreign.make', { format, protocol }, options), options),
    );
  }

  const show = (): Promise<void> =>
    make(async ({ codes }) => {
      if (codes > 1 && !(await acceptFlicker())) return;
      const shown = await call('foreign.codes', {});
      void ask((close) => <CodeShow {...shown} onClose={() => close(null)} />);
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
      <div className="row bottom">
        <SelectField
          label="Format"
          value={format}
          onChange={({ target }) => setFormat(target.value as Format)}
        >
          {FORMATS.map((value) => (
            <option key={value} value={value}>
              {FOREIGN_FORMATS[value].name}
            </option>
          ))}
        </SelectField>
        {format !== 'chunks' && format !== 'attestation' && (
          <SelectField
            label="Protocol tag"
            value={protocol}
            onChange={({ target }) => setProtocol(target.value as Protocol)}
          >
            {PROTOCOLS.map((value) => (
              <option key={value}>{value}</option>
            ))}
          </SelectField>
        )}
      </div>
      <p className="muted">{FOREIGN_FORMATS[format].about}</p>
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
