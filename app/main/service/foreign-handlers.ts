import { basename } from 'node:path';
import { fromHex, toHex } from '../../../core/bytes.ts';
import { AldisError } from '../../../core/errors.ts';
import type { Finding } from '../../../core/interop/findings.ts';
import { sha256 } from '../../../core/sha256.ts';
import { FOREIGN_FORMATS } from '../../contract/foreign-formats.ts';
import type { ForeignFinding, JobOptions } from '../../contract/model.ts';
import { appendToHistory } from '../history.ts';
import { knownSignerOf, requireSound, saveForeign } from '../interop/foreign-delivery.ts';
import type { Content } from '../interop/foreign-files.ts';
import type { Made } from '../interop/write-tasks.ts';
import { Privacy } from '../privacy.ts';
import { senderPolicyOf } from '../settings.ts';
import { runJob } from '../workers/task-worker.ts';
import type { Handlers, Scope } from './handlers.ts';

const MAX_FINDINGS = 20;

export function foreignHandlers({ station, draft, pile, uploads }: Scope): Handlers<'foreign'> {
  let output: { made: Made; format: keyof typeof FOREIGN_FORMATS } | null = null;
  /** By a hash of what each says and holds, so that a save gets exactly what the page was showing. */
  let findings = new Map<string, Finding>();
  draft.onReplace(() => {
    output = null;
  });

  function contentOfDraft(): { content: Content; name: string } {
    const { sources, encryption, withheld } = draft.request;
    const [source] = sources;
    if (encryption) throw new AldisError('usage', 'These formats cannot be encrypted.');
    if (sources.length > 1 || draft.parcel.summary.entryCount > 1)
      throw new AldisError('usage', 'These formats carry one file or one message.');
    if ('bytes' in source) return { content: source.bytes, name: source.name };
    if ('entries' in source) return { content: uploads.unsealed(source), name: source.name };
    // The path may lead elsewhere by now.
    new Privacy(station.home, withheld).refuse(source.path);
    return { content: source.path, name: basename(source.path) };
  }

  function lastOutput(): NonNullable<typeof output> {
    if (!output) throw new AldisError('usage', 'Choose a format first.');
    const { made, format } = output;
    const signer = made.signer ? station.keyring.own.describe().fingerprint : '';
    const [how, paths] = [FOREIGN_FORMATS[format].name, [contentOfDraft().name]];
    appendToHistory(station.home, {
      direction: 'sent',
      how,
      signer,
      sha256: toHex(sha256(made.bytes)),
      size: made.bytes.length,
      paths,
    });
    return output;
  }

  function findingWith(key: string): Finding {
    const finding = findings.get(key);
    if (!finding) throw new AldisError('usage', 'That has changed or been dismissed. Look at it again.');
    return finding;
  }

  async function recognise(blsKey: string | undefined, job: JobOptions): Promise<ForeignFinding[]> {
    const found = await runJob(
      'recogniseForeign',
      { codes: pile.codes, files: pile.files, blsKey: blsKey ? fromHex(blsKey) : undefined },
      job,
    );
    const keyOf = ({ statements, data, record }: Finding): string =>
      toHex(sha256(Buffer.from(statements.join()), data ?? record ?? new Uint8Array(0)));
    findings = new Map(found.slice(-MAX_FINDINGS).map((finding) => [keyOf(finding), finding]));
    return [...findings].map(([key, finding]) => {
      const { format, verdict, statements, signer, data, record } = finding;
      return {
        key,
        format,
        verdict,
        statements,
        signer,
        sender: knownSignerOf(station, finding),
        canSave: data !== null,
        mayAttest: record !== undefined && !data,
      };
    });
  }

  return {
    'foreign.make': async ({ format, protocol }, job) => {
      const identity = format === 'chunks' ? undefined : station.keyring.own.secret();
      const made = await runJob(
        'makeForeign',
        { format, protocol, identity, content: contentOfDraft().content },
        job,
      );
      output = { made, format };
      return { size: made.bytes.length, codes: made.codes?.length ?? 0, blsKey: made.blsKey };
    },
    'foreign.codes': () => {
      const { codes, level } = lastOutput().made;
      return { codes: codes ?? [], level };
    },
    'foreign.write': ({ path, cover }, job) => {
      const { made, format } = lastOutput();
      if (cover)
        return runJob(
          'hideInCover',
          { cover, output: draft.output(path, [cover]), hidden: { kind: 'dot-records', bytes: made.bytes } },
          job,
        );
      return runJob(
        'writeForeign',
        {
          made,
          output: draft.output(path),
          title: contentOfDraft().name,
          description: FOREIGN_FORMATS[format].name,
        },
        job,
      );
    },
    'foreign.recognise': ({ blsKey }, job) => recognise(blsKey, job),
    'foreign.save': ({ key, folder, acceptsUnverified }) =>
      saveForeign(station, findingWith(key), {
        policy: senderPolicyOf(station.home),
        acceptsUnverified,
        to: { folder },
      }),
    'foreign.checkFile': ({ key, path }, job) => {
      const finding = findingWith(key);
      requireSound(station, finding, 'anyone');
      return finding.record !== undefined && runJob('isAttested', { record: finding.record, path }, job);
    },
    'foreign.clear': () => {
      pile.clear();
      findings.clear();
    },
  };
}
