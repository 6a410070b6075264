// A model of a 600 dpi laser printer, and of scanning or photographing what it prints. Needs pdftoppm and ffmpeg.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

const run = promisify(execFile);
const SKEW_DEGREES = 1.2;

/** Toner spreads, paper is not white, and toner is not black. */
const PRINTERS = {
  laser: ['gblur=sigma=0.7', "lut=c0='35+200*pow(val/255,1.5)'"],
  /** Ink that runs into the paper. */
  spreading: ['gblur=sigma=1.4', "lut=c0='35+200*pow(val/255,2.6)'"],
};
/** A fold across the middle, a stain, and a torn-off corner. */
const DAMAGE = [
  'drawbox=0:ih*0.5:iw:14:white:fill',
  'drawbox=iw*0.55:ih*0.2:iw*0.16:ih*0.11:0x303030:fill',
  'drawbox=0:ih*0.9:iw*0.15:ih*0.1:white:fill',
];

const SCANNERS = {
  flatbed200: (skew: string) => [skew, 'scale=iw/3:-2:flags=area', 'gblur=sigma=0.6', 'noise=c0s=9'],
  flatbed300: (skew: string) => [skew, 'scale=iw/2:-2:flags=area', 'gblur=sigma=0.7', 'noise=c0s=9'],
  flatbed600: (skew: string) => [skew, 'gblur=sigma=1.1', 'noise=c0s=11'],
  photo: (skew: string) => [
    'pad=iw*1.2:ih*1.15:(ow-iw)/2:(oh-ih)/2:0x504840',
    skew,
    'scale=3000:-2:flags=area',
    'perspective=W*0.04:H*0.02:W*0.95:H*0.03:0:H:W:H*0.98:sense=destination',
    'vignette=0.6:x0=w*0.35',
    'gblur=sigma=1.2',
    'noise=c0s=10',
  ],
};
export type Scanner = keyof typeof SCANNERS;

export interface PrintOptions {
  isDamaged?: boolean;
  printer?: keyof typeof PRINTERS;
  /** Below 1 for “fit to page”. */
  scale?: number;
}

/** Returns the paths of the scans, a JPEG for each page. */
export async function scanPdf(
  scanner: Scanner,
  pdf: string,
  folder: string,
  { isDamaged = false, printer = 'laser', scale = 1 }: PrintOptions = {},
): Promise<string[]> {
  mkdirSync(folder, { recursive: true });
  await run('pdftoppm', ['-r', String(600 * scale), '-mono', pdf, join(folder, 'page')]);
  const seen = SCANNERS[scanner](`rotate=${SKEW_DEGREES}*PI/180:fillcolor=0xE0E0E0`);
  const filters = [
    'format=yuvj444p',
    ...(isDamaged ? DAMAGE : []),
    'format=gray',
    ...PRINTERS[printer],
    ...seen,
    'format=yuvj420p',
  ];
  const scans: string[] = [];
  for (const name of readdirSync(folder)
    .filter((file) => file.endsWith('.pbm'))
    .sort()) {
    const scan = join(folder, name.replace('.pbm', '.jpg'));
    const input = ['-nostdin', '-v', 'error', '-y', '-i', join(folder, name)];
    await run('ffmpeg', [...input, '-vf', filters.join(','), '-q:v', '4', scan]);
    rmSync(join(folder, name));
    scans.push(scan);
  }
  return scans;
}
