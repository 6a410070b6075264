import { extname } from 'node:path';
import { sum } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { capacityOf, type Hidden, hideInPixels } from '../../../../core/picture/hiding.ts';
import { bytesToHide, packShare, randomFirstSymbolId, spreadOver } from '../../../../core/picture/spread.ts';
import type { Spool } from '../../../../core/station/outbox/spool.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { plural } from '../../../../core/text.ts';
import type { HiddenPicture, PicturePlan } from '../../../contract/carriers/picture.ts';
import { imageKindOf } from '../../images/image-kind.ts';
import { type ImageFile, openImage } from '../../images/open-image.ts';
import { type Output, requireReplaceable, writeOutput } from '../../system/output.ts';
import { encodeCover, readCoverAt } from './cover.ts';

const THUMBNAIL_PIXELS = 900;

interface PictureRequest {
  spool: Spool;
  covers: string[];
}

export async function planPictures(
  { spool, covers }: PictureRequest,
  { progress, storage }: TaskContext,
): Promise<PicturePlan> {
  const blocks = await openSpool(storage, spool);
  const capacities: number[] = [];
  for (const cover of covers) {
    progress({ label: 'Measuring', done: capacities.length, total: covers.length });
    capacities.push(capacityOf((await readCoverAt(cover)).pixels));
  }
  return {
    capacities,
    bytesNeeded: bytesToHide(blocks),
    coversNeeded: spreadOver(blocks, capacities)?.length ?? null,
  };
}

export async function hideInCover(
  {
    cover,
    hidden,
    output,
    passphrase,
  }: { cover: string; hidden: Hidden; output: Output; passphrase?: string },
  { signal }: TaskContext,
): Promise<void> {
  const picture = await readCoverAt(cover);
  hideInPixels(picture.pixels, hidden, passphrase, signal);
  await writeOutput(output, await encodeCover(picture));
}

/** One cover gives the output's path. Several give it with -1, -2 and so on before its extension. */
export async function hideParcel(
  request: PictureRequest & { plan: PicturePlan; output: Output; passphrase?: string },
  context: TaskContext,
): Promise<HiddenPicture[]> {
  const { spool, covers, output, passphrase, plan } = request;
  const { path } = output;
  const shares = spreadOver(await openSpool(context.storage, spool), plan.capacities);
  if (!shares) {
    const holds = `${covers.length === 1 ? 'The cover is too small: it holds' : 'The covers are too small: they hold'} ${plural(sum(plan.capacities), 'byte')}`;
    const headers = covers.length > 1 ? ', and a little more for each cover' : '';
    throw new AldisError(
      'limit',
      `${holds}, and the parcel needs ${plural(plan.bytesNeeded, 'byte')}${headers}. Use a larger picture, or several.`,
    );
  }
  const firstSymbolId = randomFirstSymbolId();
  const extension = extname(path);
  const used = shares
    .map((share, i) => ({ share, cover: covers[i] }))
    .filter(({ share }) => share.length > 0);
  const stem = path.slice(0, path.length - extension.length);
  const outputs = used.map((_, i) =>
    used.length === 1 ? output : { ...output, path: `${stem}-${i + 1}${extension}` },
  );
  for (const each of outputs) requireReplaceable(each);
  for (const [i, { share, cover }] of used.entries()) {
    context.progress({ label: 'Hiding', done: i, total: used.length });
    const hidden: Hidden = { kind: 'packets', bytes: packShare(share, firstSymbolId) };
    await hideInCover({ cover, hidden, output: outputs[i], passphrase }, context);
  }
  return used.map(({ cover }, i) => ({ cover, path: outputs[i].path }));
}

export async function thumbnail(path: string): Promise<Uint8Array> {
  const image = await openImage({ path, kind: imageKindOf(path) as ImageFile['kind'] });
  return image
    .autoOrient()
    .resize(THUMBNAIL_PIXELS, THUMBNAIL_PIXELS, { fit: 'inside', withoutEnlargement: true })
    .png()
    .toBuffer();
}
