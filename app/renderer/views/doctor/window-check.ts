// The installation check that must run in the window: its own workers, and a picture sent from the main process.

import { equalBytes } from '../../../../core/bytes.ts';
import { toFailure } from '../../../../core/failures.ts';
import type { LumaImage } from '../../../../core/qr/image.ts';
import { layoutFor } from '../../../../core/screen/layout.ts';
import type { DoctorCheck } from '../../../contract/doctor.ts';
import type { DrawRequest } from '../../../workers/draw-worker.ts';
import { PageWorker } from '../../../workers/page-worker.ts';
import { type FrameReaders, startFrameReaders } from '../../camera/frame-readers.ts';
import { call } from '../../client.ts';
import { LumaCanvas } from '../../shared/luma-canvas.ts';

const MODULE_PIXELS = 6;

async function readCodes(
  readers: FrameReaders,
  modules: ImageBitmap | HTMLCanvasElement,
): Promise<Uint8Array[]> {
  const canvas = new OffscreenCanvas(modules.width * MODULE_PIXELS, modules.height * MODULE_PIXELS);
  const context = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  context.imageSmoothingEnabled = false;
  context.drawImage(modules, 0, 0, canvas.width, canvas.height);
  const frame = new VideoFrame(canvas, { timestamp: 0 });
  return (await readers.pool.read(frame).finally(() => frame.close())).codes.map(({ bytes }) => bytes);
}

async function findProblem(
  readers: FrameReaders,
  drawWorker: PageWorker<DrawRequest, LumaImage>,
): Promise<string | null> {
  const png = (await call('doctor.picture', {})) as Uint8Array<ArrayBuffer>;
  if ((await readCodes(readers, await createImageBitmap(new Blob([png])))).length === 0)
    return 'The window could not read a code that the main process drew.';
  const layout = {
    ...layoutFor(1, { width: 800, height: 800 }, { symbols: 1000, isTiny: false }),
    columns: 1,
    rows: 1,
  };
  const sample = crypto.getRandomValues(new Uint8Array(40));
  const codes = await readCodes(
    readers,
    new LumaCanvas().paint(await drawWorker.run({ layout, frame: [sample] })),
  );
  return codes.some((code) => equalBytes(code, sample))
    ? null
    : 'The window could not read a code that it drew.';
}

export async function checkWindow(): Promise<DoctorCheck> {
  const began = performance.now();
  const readers = startFrameReaders();
  const drawWorker = new PageWorker<DrawRequest, LumaImage>('draw-worker.js');
  const problem = await findProblem(readers, drawWorker).catch((error) => toFailure(error).message);
  for (const worker of [readers, drawWorker]) worker.close();
  return { name: 'window', ok: problem === null, seconds: (performance.now() - began) / 1000, problem };
}

/** Describes what the window lacks, without asking for a permission or turning a camera on. */
export async function missingFromWindow(): Promise<string[]> {
  const devices = (await navigator.mediaDevices?.enumerateDevices().catch(() => [])) ?? [];
  return devices.some(({ kind }) => kind === 'videoinput')
    ? []
    : ['No camera is connected. Videos and photos of the codes work without one.'];
}
