import type { Report } from './measure.ts';
import { type PrintOptions, type Scanner, scanPdf } from './paper-model.ts';
import { isCopy, runAldis, withScratch, writeRandomFile } from './scratch.ts';

const CASES: [density: string, bytes: number, scanner: Scanner, printing: PrintOptions][] = [
  ['standard', 2000, 'flatbed200', { isDamaged: true }],
  ['standard', 17_000, 'flatbed300', { isDamaged: true }],
  ['standard', 17_000, 'photo', {}],
  ['compact', 50_000, 'flatbed300', { isDamaged: true }],
  ['compact', 50_000, 'photo', {}],
  ['compact', 50_000, 'flatbed300', { scale: 0.94, printer: 'spreading' }],
  ['dense', 160_000, 'flatbed600', {}],
  ['dense', 160_000, 'flatbed600', { scale: 0.94 }],
];

export async function benchPaper(report: Report): Promise<void> {
  for (const [density, bytes, scanner, printing] of CASES) {
    await withScratch(async (path) => {
      writeRandomFile(path('data'), bytes);
      await runAldis(path('sender'), [
        'print',
        path('data'),
        '--density',
        density,
        '--out',
        path('pages.pdf'),
      ]);
      const scans = await scanPdf(scanner, path('pages.pdf'), path('scans'), printing);
      const { seconds } = await runAldis(path('receiver'), ['receive', path('scans'), '--out', path('out')]);
      const isRestored = isCopy(path('data'), path('out', 'data'));
      report({
        name: `Paper, ${density}, ${bytes / 1000} kB, ${scanner}${Object.entries(printing)
          .map((pair) => `, ${pair.join(' ')}`)
          .join('')}`,
        result: `${scans.length} page, ${isRestored ? 'restored' : 'not restored'} in ${seconds.toFixed(1)} s`,
        target: '1 page, under 3 s',
        met: scans.length === 1 && isRestored && seconds < 3,
      });
    });
  }
}
