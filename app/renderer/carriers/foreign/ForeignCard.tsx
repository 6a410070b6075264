import { Download, FileCheck, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { quote } from '../../../../core/text.ts';
import type { ForeignFinding } from '../../../contract/carriers/foreign.ts';
import { call } from '../../client.ts';
import { Button, IconButton } from '../../shared/components/Button.tsx';
import { confirmAction } from '../../shared/components/Dialog.tsx';
import { Field, formText } from '../../shared/components/Field.tsx';
import { JobStatus } from '../../shared/components/JobStatus.tsx';
import { Notice, type Tone } from '../../shared/components/Notice.tsx';
import { choosePaths } from '../../shared/components/PathDialog.tsx';
import { SavedNotice } from '../../shared/components/SavedNotice.tsx';
import { useReveal } from '../../shared/focus.ts';
import { nameOfSender } from '../../shared/identity/SenderBadge.tsx';
import { useJob } from '../../shared/use-job.ts';
import { clearForeign, recogniseForeign, useForeign } from './foreign-store.ts';

function headline({ verdict, sender, signer }: ForeignFinding): [Tone, string] {
  if (verdict === 'failed') return ['bad', 'Failed verification'];
  if (verdict === 'incomplete') return ['info', 'Not all here yet'];
  if (verdict === 'unverified') return ['warn', 'Not verified'];
  if (sender) return ['good', `Verified: from ${nameOfSender(sender)}`];
  return signer
    ? ['warn', 'Verified intact, but from an unknown key']
    : ['good', 'Verified under the key that you gave'];
}

function confirmUnverified(): Promise<boolean> {
  return confirmAction(
    { title: 'Save unverified data?', action: 'Save it unverified', isDangerous: true },
    <p>Nothing shows who made this, or that it has arrived unchanged.</p>,
  );
}

function ForeignCard({ finding }: { finding: ForeignFinding }): ReactNode {
  const { key, format, verdict, summary, statements, signer, canSave, mayAttest } = finding;
  const job = useJob();
  const card = useReveal(verdict !== 'incomplete', true);
  const [savedTo, setSavedTo] = useState<string | null>(null);
  const [attested, setAttested] = useState<{ path: string; matches: boolean } | null>(null);
  const [tone, words] = headline(finding);
  const acceptsUnverified = verdict === 'unverified';

  async function save(): Promise<void> {
    if (acceptsUnverified && !(await confirmUnverified())) return;
    const [folder] = await choosePaths('folder', 'Save into');
    if (!folder) return;
    setSavedTo(null);
    await job.start('Saving', async () =>
      setSavedTo(await call('foreign.save', { key, folder, acceptsUnverified })),
    );
  }

  async function checkFile(): Promise<void> {
    const [path] = await choosePaths('files', 'The file to check');
    if (path)
      await job.start('Checking', async (options) =>
        setAttested({ path, matches: await call('foreign.checkFile', { key, path }, options) }),
      );
  }

  const verifyWith = (form: FormData): void =>
    void job.start('Verifying', (options) => {
      useForeign.setState({ blsKey: formText(form, 'key').replace(/\s/g, '').toLowerCase() });
      return recogniseForeign(options).catch((error) => {
        useForeign.setState({ blsKey: undefined });
        throw error;
      });
    });

  return (
    <article ref={card} className="card stack">
      <div className="row">
        <h2 className="grow">Another tool’s format: {format}</h2>
        <IconButton icon={X} label="Dismiss other tools’ formats" onClick={clearForeign} />
      </div>
      <Notice tone={tone}>
        <strong>{words}</strong>
      </Notice>
      <p>{summary}</p>
      <details>
        <summary>In the format’s own terms</summary>
        <ul className="muted">
          {statements.map((statement) => (
            <li key={statement}>{statement}</li>
          ))}
          {signer && !finding.sender && (
            <li>
              Ed25519 key <code>{signer}</code>
            </li>
          )}
        </ul>
      </details>
      {format === 'DOT frame' && verdict !== 'verified' && (
        <form className="row bottom" action={verifyWith}>
          <Field
            label="The key from its sender (192 characters, called a BLS key)"
            name="key"
            pattern="\s*([0-9a-fA-F]\s*){192}"
            title="192 hex digits"
          />
          <Button type="submit">Verify</Button>
        </form>
      )}
      <div className="row">
        {canSave && (
          <Button kind={acceptsUnverified ? undefined : 'primary'} icon={Download} onClick={save}>
            {acceptsUnverified ? 'Save anyway' : 'Save the data'}
          </Button>
        )}
        {mayAttest && verdict === 'verified' && (
          <Button icon={FileCheck} onClick={checkFile}>
            Check a file against it
          </Button>
        )}
      </div>
      <JobStatus job={job} />
      <SavedNotice path={savedTo}>{acceptsUnverified && 'It is not verified.'}</SavedNotice>
      {attested && (
        <Notice tone={attested.matches ? 'good' : 'bad'}>
          {quote(attested.path)} is {attested.matches ? '' : 'not '}the file that this vouches for.
        </Notice>
      )}
    </article>
  );
}

export function ForeignCards(): ReactNode {
  return useForeign((state) => state.findings).map((finding) => (
    <ForeignCard key={finding.key} finding={finding} />
  ));
}
