import { basename } from 'node:path';
import { sum } from '../../../../core/bytes.ts';
import { AldisError } from '../../../../core/errors.ts';
import { capacityOf, describeTransparency, type HiddenData } from '../../../../core/picture/hiding.ts';
import {
  bytesToHide,
  encodePayload,
  randomFirstSymbolId,
  spreadOverCovers,
} from '../../../../core/picture/spread.ts';
import { openSpool, type Spool } from '../../../../core/station/outbox/spool.ts';
import type { TaskContext } from '../../../../core/station/tasks.ts';
import { plural, quote } from '../../../../core/text.ts';
import type { HiddenPicture, PicturePlan } from '../../../contract/carriers/picture.ts';
import { decodingImage, openImage } from '../../images/open-image.ts';
import { numberedOutputs, type Output, produceFiles } from '../../system/output.ts';
import { hideInCover, readCover, withCover } from './cover.ts';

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
  const transparent: string[] = [];
  for (const cover of covers) {
    progress({ label: 'Measuring', done: capacities.length, total: covers.length });
    const { pixels } = await withCover(cover, readCover);
    capacities.push(capacityOf(pixels));
    const remark = describeTransparency(pixels);
    if (remark) transparent.push(`${quote(basename(cover))} ${remark}`);
  }
  return {
    capacities,
    transparency: transparent.slice(0, 3).join(' ') || null,
    bytesNeeded: bytesToHide(blocks),
    coversNeeded: spreadOverCovers(blocks, capacities)?.length ?? null,
  };
}

/** Writes one picture to the output's path, or several with -1, -2 and so on before the extension. */
export async function hideParcel(
  request: PictureRequest & { plan: PicturePlan; output: Output; passphrase?: string },
  context: TaskContext,
): Promise<HiddenPicture[]> {
  const { spool, covers, output, passphrase, plan } = request;
  const payloads = spreadOverCovers(await openSpool(context.storage, spool), plan.capacities);
  if (!payloads) {
    const [subject, verb] =
      covers.length === 1 ? ['The cover is', 'it holds'] : ['The covers are', 'they hold'];
    const cause = plan.transparency ? `${plan.transparency} So` : `${subject} too small:`;
    const headers = covers.length > 1 ? ', and a little more for each cover' : '';
    throw new AldisError(
      'limit',
      `${cause} ${verb} ${plural(sum(plan.capacities), 'byte')}, and the transfer needs ${plural(plan.bytesNeeded, 'byte')}${headers}. Use ${plan.transparency ? 'another' : 'a larger'} picture, or several.`,
    );
  }
  const firstSymbolId = randomFirstSymbolId();
  const used = payloads
    .map((payload, i) => ({ payload, cover: covers[i] }))
    .filter(({ payload }) => payload.length > 0);
  const outputs = numberedOutputs(output, used.length);
  await produceFiles(outputs, async (sink, i) => {
    const { payload, cover } = used[i];
    context.progress({ label: 'Hiding', done: i, total: used.length });
    const hidden: HiddenData = { kind: 'packets', bytes: encodePayload(payload, firstSymbolId) };
    sink.write(await hideInCover(hidden, cover, passphrase, context.signal));
  });
  return used.map(({ cover }, i) => ({ cover, path: outputs[i].path }));
}

export function thumbnail(path: string): Promise<Uint8Array> {
  return withCover(path, async (file) => {
    const image = (await openImage(file))
      .autoOrient()
      .resize(THUMBNAIL_PIXELS, THUMBNAIL_PIXELS, { fit: 'inside', withoutEnlargement: true })
      .png();
    return decodingImage(() => image.toBuffer());
  });
}
