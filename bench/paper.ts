import type { Report } from './measure.ts';
import { type Scanner, scanPdf } from './paper-model.ts';
import { aldis, isCopy, withScratch, writeRandomFile } from './scratch.ts';

const CASES: [density: string, bytes: number, scanner: Scanner, isDamaged: boolean][] = [
  ['standard', 17_000, 'flatbed300', true],
  ['standard', 17_000, 'photo', false],
  ['dense', 160_000, 'flatbed600', false],
];

export async function benchPaper(report: Report): Promise<void> {
  for (const [density, bytes, scanner, isDamaged] of CASES) {
    await withScratch(async (path) => {
      writeRandomFile(path('data'), bytes);
      await aldis(path('sender'), ['print', path('data'), '--density', density, '--out', path('pages.pdf')]);
      const scans = await scanPdf(scanner, path('pages.pdf'), path('scans'), { isDamaged });
      const { seconds } = await aldis(path('receiver'), ['receive', path('scans'), '--out', path('out')]);
      const isRestored = isCopy(path('data'), path('out', 'data'));
      report({
        name: `Paper, ${density}, ${bytes / 1000} kB, ${scanner}${isDamaged ? ' with damage' : ''}`,
        result: `${scans.length} page, ${isRestored ? 'restored' : 'not restored'} in ${seconds.toFixed(1)} s`,
        target: '1 page, under 3 s',
        met: scans.length === 1 && isRestored && seconds < 3,
      });
    });
  }
}
