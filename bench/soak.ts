// A watched folder through a lossy diode, with both ends killed at random. The tests run a small one.
import { mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DiodeEvent } from '../app/contract/carriers/diode.ts';
import { type RunningProgram, startAldis } from './harness.ts';
import { median, type Report } from './measure.ts';
import { LAB_INTERFACE, labObstacle, NetworkLab } from './network-lab.ts';
import { isCopy, type Scratch, withScratch, writeRandomFile } from './scratch.ts';
import { seededRandom } from './seeded-random.ts';

const SMALLEST_BYTES = 1000;
const FILES_AHEAD = 40;
const WAIT_LIMIT_MS = 120_000;

export interface SoakPlan {
  files: number;
  largestBytes: number;
  /** How often each end is killed. The kills fall in the first part of the run, so that the rest can show whether memory grows. */
  kills: number;
}

export interface SoakResult {
  bytes: number;
  seconds: number;
  saved: number;
  missing: number;
  /** Any file in either of these lists is a failure. */
  unaccounted: string[];
  wrong: string[];
  /** Resident megabytes of sender and listener, in each quarter of the stretch after the last kill. */
  memory: number[][];
}

/** One end of the diode, as a process that can be killed and restarted. */
class ServiceProcess {
  readonly events: DiodeEvent[] = [];
  private running: RunningProgram;

  constructor(private readonly start: () => RunningProgram) {
    this.running = this.launch();
  }

  get megabytes(): number {
    return (
      Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${this.running.child.pid}/status`, 'utf8'))?.[1]) /
      1000
    );
  }

  async kill(): Promise<void> {
    this.running.child.kill('SIGKILL');
    const { status, stderr } = await this.running.finished;
    if (status !== null) throw new Error(`The process had already ended: ${stderr}`);
  }

  async restart(): Promise<void> {
    await this.kill();
    this.running = this.launch();
  }

  private launch(): RunningProgram {
    const started = this.start();
    createInterface(started.child.stdout).on('line', (line) => this.events.push(JSON.parse(line)));
    return started;
  }
}

async function soakIn(
  lab: NetworkLab,
  path: Scratch,
  { files, largestBytes, kills }: SoakPlan,
): Promise<SoakResult> {
  const random = seededRandom(18);
  const link = ['--interface', LAB_INTERFACE, '--name', 'soak', '--one-way', '--json'];
  mkdirSync(path('in'));
  const listener = new ServiceProcess(() =>
    startAldis(path('far'), ['listen', '--keep', '--out', path('out'), ...link], lab.on(1)),
  );
  const casting = ['cast', '--watch', path('in'), '--rate', '200', '--settle', '0.3', ...link];
  const until = async (isSo: () => boolean): Promise<void> => {
    for (const deadline = Date.now() + WAIT_LIMIT_MS; !isSo() && Date.now() < deadline; ) await sleep(20);
  };
  await until(() => listener.events.length > 0);
  const sender = new ServiceProcess(() => startAldis(path('near'), casting, lab.on(0)));
  const ends = [sender, listener];
  const sent = (): Map<number, string> =>
    new Map(
      sender.events.flatMap((event) =>
        event.event === 'sent' ? [[event.number, basename(event.path)]] : [],
      ),
    );
  const isReported = (number: number): boolean =>
    listener.events.some((event) => event.event === 'missing' && event.from <= number && number <= event.to);
  const unaccounted = (): string[] => {
    const saved = new Set(readdirSync(path('out')));
    return [...sent()]
      .filter(([number, name]) => !saved.has(name) && !isReported(number))
      .map(([, name]) => name);
  };

  const killsEnd = Math.floor(0.6 * files);
  const killing = ends
    .flatMap((end) => Array.from({ length: kills }, () => ({ end, at: 1 + random() * killsEnd })))
    .sort((a, b) => a.at - b.at);
  const samples: number[][] = [];
  const began = performance.now();
  let [written, bytes] = [0, 0];
  try {
    for (let done = 0; done < files; done = new Set(sent().values()).size) {
      for (; written < Math.min(done + FILES_AHEAD, files); written++) {
        const size = Math.round(SMALLEST_BYTES * (largestBytes / SMALLEST_BYTES) ** random());
        renameSync(writeRandomFile(path('next'), size), path('in', `file-${written}`));
        bytes += size;
      }
      if (killing[0]?.at <= done) await sleep(100 * random()).then(() => killing.shift()?.end.restart());
      else if (done > killsEnd) samples.push(ends.map((end) => end.megabytes));
      const eventCount = sender.events.length;
      await until(() => sender.events.length > eventCount || new Set(sent().values()).size === files);
      if (sender.events.length === eventCount && new Set(sent().values()).size < files)
        throw new Error('The sender has stalled.');
    }
    await until(() => unaccounted().length === 0);
  } finally {
    await Promise.all(ends.map((end) => end.kill()));
  }
  const saved = readdirSync(path('out'));
  const quarter = (i: number): number[][] =>
    samples.slice((i * samples.length) / 4, ((i + 1) * samples.length) / 4);
  return {
    bytes,
    seconds: (performance.now() - began) / 1000,
    saved: saved.length,
    missing: files - saved.length,
    unaccounted: unaccounted(),
    // A second copy would have a name that was never sent.
    wrong: saved.filter((name) => !/^file-\d+$/.test(name) || !isCopy(path('in', name), path('out', name))),
    memory: ends.map((_, end) => [0, 1, 2, 3].map((i) => median(quarter(i).map((sample) => sample[end])))),
  };
}

export function soak(plan: SoakPlan): Promise<SoakResult> {
  const lab = new NetworkLab(2);
  lab.setLoss(1, 0.1);
  return withScratch((path) => soakIn(lab, path, plan)).finally(() => lab.close());
}

export async function benchSoak(report: Report): Promise<void> {
  const obstacle = labObstacle();
  if (obstacle) return report({ name: 'Soak', result: `skipped: ${obstacle}` });
  const { bytes, seconds, saved, missing, unaccounted, wrong, memory } = await soak({
    files: 1000,
    largestBytes: 20e6,
    kills: 10,
  });
  report({
    name: `Soak, 1,000 files (${(bytes / 1e9).toFixed(1)} GB in ${seconds.toFixed(0)} s), 10% loss, each end killed 10 times`,
    result: `${saved} saved, ${missing - unaccounted.length} reported missing, ${unaccounted.length} lost silently, ${wrong.length} wrong or doubled`,
    target: 'each saved once or reported',
    met: unaccounted.length + wrong.length === 0,
  });
  for (const [i, quarters] of memory.entries())
    report({
      name: `Soak, the ${i === 0 ? 'sender' : 'listener'}’s memory through the last 400 files`,
      result: `${quarters.map(Math.round).join(', ')} MB`,
      target: 'the last quarter within a tenth of the most before it, and under 500 MB',
      met: quarters[3] <= 1.1 * Math.max(...quarters.slice(0, 3)) && Math.max(...quarters) < 500,
    });
}
