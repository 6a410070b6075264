import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { CLI, startProgram } from './harness.ts';
import type { Report } from './measure.ts';
import { isCopy, type Scratch, withScratch, writeRandomFile } from './scratch.ts';

export const LIMIT_MB = 500;
const FILES_PER_FOLDER = 1000;
const PRINT_PEAK = `import { isMainThread } from 'node:worker_threads';
if (isMainThread) process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));`;

export async function measureCommand(
  path: Scratch,
  args: string[],
): Promise<{ megabytes: number; seconds: number }> {
  writeFileSync(path('peak.mjs'), PRINT_PEAK);
  const { status, stderr, seconds } = await startProgram(
    [process.execPath, '--import', pathToFileURL(path('peak.mjs')).href, CLI, ...args],
    { ALDIS_HOME: path(`home-${args[0]}`) },
  ).finished;
  if (status !== 0) throw new Error(stderr);
  return { megabytes: (Number(/peak (\d+)/.exec(stderr)?.[1]) * 1024) / 1e6, seconds };
}

function roundTrip(
  report: Report,
  name: string,
  make: (source: string) => unknown,
  isWhole: (source: string, copy: string) => boolean,
): Promise<void> {
  return withScratch(async (path) => {
    make(path('data'));
    const runs = [
      await measureCommand(path, ['pack', path('data'), '--out', path('data.aldis')]),
      await measureCommand(path, ['receive', path('data.aldis'), '--out', path('out')]),
    ];
    if (!isWhole(path('data'), path('out', 'data'))) throw new Error(`${name} did not arrive whole.`);
    const [pack, receive] = runs.map(
      ({ megabytes, seconds }) => `${megabytes.toFixed(0)} MB, ${seconds.toFixed(1)} s`,
    );
    report({
      name: `Peak memory, ${name}`,
      result: `pack ${pack}; receive ${receive}`,
      target: `under ${LIMIT_MB} MB`,
      met: runs.every(({ megabytes }) => megabytes < LIMIT_MB),
    });
  });
}

function writeFiles(root: string, count: number): void {
  for (let i = 0; i < count; i++) {
    const folder = `${root}/${Math.floor(i / FILES_PER_FOLDER)}`;
    if (i % FILES_PER_FOLDER === 0) mkdirSync(folder, { recursive: true });
    writeFileSync(`${folder}/${i}.txt`, `file ${i}\n`.repeat(20));
  }
}

/** Each case also runs at a quarter of its size, to show how the time grows. */
export async function benchMemory(report: Report): Promise<void> {
  const countUnder = (folder: string): number => readdirSync(folder, { recursive: true }).length;
  for (const gibibytes of [0.5, 2])
    await roundTrip(
      report,
      `${gibibytes} GiB`,
      (source) => writeRandomFile(source, gibibytes * 2 ** 30),
      isCopy,
    );
  for (const count of [25_000, 100_000]) {
    await roundTrip(
      report,
      `${count.toLocaleString('en')} files`,
      (source) => writeFiles(source, count),
      (source, copy) => countUnder(source) === countUnder(copy),
    );
  }
}
