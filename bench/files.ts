import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { findOnPath } from '../scripts/find-tools.ts';
import { CLI, NO_CERTIFICATES, startProgram } from './harness.ts';
import { median, type Report } from './measure.ts';
import { buildRelease, isInHistory, RELEASES } from './released.ts';
import { isCopy, type Scratch, withScratch, writeRandomFile } from './scratch.ts';

const LARGE_ROUNDS = 3;
const TINY_ROUNDS = 11;

/** Each command's median time. The commands take turns, so that a busy machine slows them alike. */
async function medianSeconds(
  path: Scratch,
  rounds: number,
  commands: string[][],
  before = (_: number): unknown => null,
): Promise<number[]> {
  const times = commands.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, command] of commands.entries()) {
      before(i);
      const env = { ...NO_CERTIFICATES, ALDIS_HOME: path(`home${i}`) };
      const { status, stderr, seconds } = await startProgram(command, env, path()).finished;
      if (status !== 0) throw new Error(stderr);
      times[i].push(seconds);
    }
  }
  return times.map(median);
}

function compare(report: Report, name: string, [ours, theirs]: number[], peer: string, most: number): void {
  report({
    name,
    result: `${ours.toFixed(2)} s; ${peer} ${theirs.toFixed(2)} s; ${(ours / theirs).toFixed(2)}×`,
    target: `${most}×`,
    met: ours <= most * theirs,
  });
}

async function benchLargeFile(report: Report, path: Scratch): Promise<void> {
  writeRandomFile(path('data'), 500e6);
  const clearing =
    (outputs: string[]) =>
    (i: number): void => {
      rmSync(path(outputs[i]), { recursive: true, force: true });
      if (outputs[i] === 'stock') mkdirSync(path('stock'));
      // Aldis flushes its output, and would otherwise also wait for the other command's unflushed writes.
      execFileSync('sync');
    };
  const shell = (line: string): string[] => ['bash', '-o', 'pipefail', '-c', line];
  const packing = [
    [process.execPath, CLI, 'pack', 'data', '--out', 'data.aldis'],
    shell('tar c data | zstd -3 | tee data.zst | sha256sum'),
  ];
  compare(
    report,
    'pack, 500 MB',
    await medianSeconds(path, LARGE_ROUNDS, packing, clearing(['data.aldis', 'data.zst'])),
    'tar | zstd | sha256sum',
    2.5,
  );
  const receiving = [
    [process.execPath, CLI, 'receive', 'data.aldis', '--out', 'out'],
    shell('tee >(sha256sum >&2) < data.zst | zstd -d | tar x -C stock'),
  ];
  const times = await medianSeconds(path, LARGE_ROUNDS, receiving, clearing(['out', 'stock']));
  if (!isCopy(path('data'), path('out', 'data'))) throw new Error('The file did not arrive whole.');
  compare(report, 'receive, 500 MB', times, 'sha256sum | zstd -d | tar', 2);
}

async function benchShortMessage(report: Report, path: Scratch, commit: string): Promise<void> {
  const builds = [CLI, buildRelease(commit, path('released'))];
  for (const args of [
    ['pack', '--text', 'One line.', '--out', 'message.aldis'],
    ['receive', 'message.aldis', '--out', 'messages'],
  ]) {
    const commands = builds.map((build) => [process.execPath, build, ...args]);
    const times = await medianSeconds(path, TINY_ROUNDS, commands, () =>
      rmSync(path('messages'), { recursive: true, force: true }),
    );
    compare(report, `${args[0]}, a one-line message`, times, `release ${commit}`, 0.5);
  }
}

export async function benchFiles(report: Report): Promise<void> {
  if (findOnPath('zstd')) await withScratch((path) => benchLargeFile(report, path));
  else report({ name: 'Large files', result: 'skipped: zstd is not installed' });
  const [first] = RELEASES;
  if (isInHistory(first)) await withScratch((path) => benchShortMessage(report, path, first));
  else report({ name: 'Short jobs', result: `skipped: ${first} is not in this clone` });
}
