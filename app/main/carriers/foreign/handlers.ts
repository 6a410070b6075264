import { basename } from 'node:path';
import { fromHex, toHex } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import type { Finding } from '../../../../core/interop/findings.ts';
import { sha256 } from '../../../../core/sha256.ts';
import type { JobOptions } from '../../../../core/station/model.ts';
import { type ForeignFinding, foreignRequests } from '../../../contract/carriers/foreign.ts';
import { FOREIGN_FORMATS } from '../../../contract/carriers/foreign-formats.ts';
import { type CodeObserver, defineHandlers, type HandlerGroup } from '../../../service/scope.ts';
import { senderPolicyOf } from '../../../service/settings.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import { PrivatePaths } from '../../system/private-paths.ts';
import { draftOutput } from '../draft-output.ts';
import type { ForeignData } from './encode-tasks.ts';
import { knownSignerOf, requireAcceptable, saveForeign } from './foreign-delivery.ts';
import { bytesOf, type PathOrBytes } from './foreign-files.ts';
import { ForeignInputs } from './foreign-inputs.ts';
import { foreignTasks } from './tasks.ts';

const MAX_FINDINGS = 20;

/** Adds what is read to `inputs`. Each method returns whether anything was new. */
function observerFor(inputs: ForeignInputs): CodeObserver {
  const grows = (add: () => unknown): boolean => {
    const before = inputs.size;
    add();
    return inputs.size > before;
  };
  return {
    observeCode: (code) => grows(() => inputs.addCode(code)),
    // The file is read now, because in a browser it is an uploaded copy that is about to be deleted.
    observePart: (part) =>
      grows(() => (part.kind === 'foreign' ? inputs.files.push(bytesOf(part.path)) : inputs.add(part))),
  };
}

export const foreignHandlers: HandlerGroup<DiskStation> = defineHandlers(foreignRequests, (scope) => {
  const { station, draft, uploads } = scope;
  const inputs = new ForeignInputs();
  scope.observers.push(observerFor(inputs));
  let lastEncoded: { encoded: ForeignData; format: keyof typeof FOREIGN_FORMATS } | null = null;
  /** Keyed by a hash of each finding's statements and data, so that a save gets exactly what the user was shown. */
  let findings = new Map<string, Finding>();
  draft.onReplace(() => {
    lastEncoded = null;
  });

  async function contentOfDraft(): Promise<{ content: PathOrBytes; name: string }> {
    const { sources, encryption, withheld } = draft.request;
    const [source] = sources;
    if (encryption) throw new AldisError('usage', 'These formats cannot be encrypted.');
    if (sources.length > 1 || draft.parcel.summary.entryCount > 1)
      throw new AldisError('usage', 'These formats carry one file or one message.');
    if ('bytes' in source) return { content: source.bytes, name: source.name };
    if ('entries' in source) return { content: await uploads.decryptedPathOf(source), name: source.name };
    // Checked again, because a link in the path may have changed since the draft was prepared.
    new PrivatePaths(station.home, withheld).requireNotPrivate(source.path);
    return { content: source.path, name: basename(source.path) };
  }

  async function recordSentOutput(): Promise<NonNullable<typeof lastEncoded>> {
    if (!lastEncoded) throw new AldisError('usage', 'Choose a format first.');
    const { encoded, format } = lastEncoded;
    const signer = encoded.signer ? (await station.keyring.own.describe()).fingerprint : '';
    const [how, paths] = [FOREIGN_FORMATS[format].name, [(await contentOfDraft()).name]];
    await station.history.add({
      direction: 'sent',
      how,
      signer,
      sha256: toHex(sha256(encoded.bytes)),
      size: encoded.bytes.length,
      paths,
    });
    return { encoded, format };
  }

  function findingWith(key: string): Finding {
    const finding = findings.get(key);
    if (!finding) throw new AldisError('usage', 'That has changed or been dismissed. Look at it again.');
    return finding;
  }

  async function recognise(blsKey: string | undefined, job: JobOptions): Promise<ForeignFinding[]> {
    const found = await station.run(
      foreignTasks.recogniseForeign,
      { codes: inputs.codes, files: inputs.files, blsKey: blsKey ? fromHex(blsKey) : undefined },
      job,
    );
    const keyOf = ({ statements, data, record }: Finding): string =>
      toHex(sha256(Buffer.from(statements.join()), data ?? record ?? new Uint8Array(0)));
    findings = new Map(found.slice(-MAX_FINDINGS).map((finding) => [keyOf(finding), finding]));
    return Promise.all(
      [...findings].map(async ([key, finding]) => {
        const { format, verdict, summary, statements, signer, data, record } = finding;
        const sender = await knownSignerOf(station, finding);
        const [canSave, mayAttest] = [data !== null, record !== undefined && !data];
        return { key, format, verdict, summary, statements, signer, sender, canSave, mayAttest };
      }),
    );
  }

  return {
    'foreign.make': async ({ format, protocol }, job) => {
      const identity = format === 'chunks' ? undefined : await station.keyring.own.secret();
      const encoded = await station.run(
        foreignTasks.encodeForeign,
        { format, protocol, identity, content: (await contentOfDraft()).content },
        job,
      );
      lastEncoded = { encoded, format };
      return { size: encoded.bytes.length, codes: encoded.codes?.length ?? 0, blsKey: encoded.blsKey };
    },
    'foreign.codes': async () => {
      const { codes, level } = (await recordSentOutput()).encoded;
      return { codes: codes ?? [], level };
    },
    'foreign.write': async ({ path, cover }, job) => {
      const { encoded, format } = await recordSentOutput();
      const output = draftOutput(scope, path, cover ? [cover] : []);
      const [title, description] = [(await contentOfDraft()).name, FOREIGN_FORMATS[format].name];
      return station.run(foreignTasks.writeForeign, { encoded, output, title, description, cover }, job);
    },
    'foreign.recognise': ({ blsKey }, job) => recognise(blsKey, job),
    'foreign.save': async ({ key, folder, acceptsUnverified }) =>
      saveForeign(station, findingWith(key), {
        policy: await senderPolicyOf(station.storage),
        acceptsUnverified,
        to: { folder },
      }),
    'foreign.checkFile': async ({ key, path }, job) => {
      const finding = findingWith(key);
      await requireAcceptable(station, finding, 'anyone');
      return (
        finding.record !== undefined &&
        station.run(foreignTasks.isAttested, { record: finding.record, path }, job)
      );
    },
    'foreign.clear': () => {
      inputs.clear();
      findings.clear();
    },
  };
});
