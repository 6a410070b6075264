import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import type { SendRequest } from '../../../core/station/outbox/outbox.ts';
import type { SpooledParcel } from '../../../core/station/outbox/spool.ts';
import type { Task, Tasks } from '../../../core/station/tasks.ts';
import { InboxFeeder } from '../../service/reading/inbox-feeder.ts';
import { FAIL_ON_UNREADABLE, type InputPart, type ReadOptions } from '../../service/reading/input-part.ts';
import { makeFolder } from '../system/disk/files.ts';
import { DiskStation } from '../system/disk-station.ts';
import { type Output, outputTo } from '../system/output.ts';
import { isIdentical } from '../system/saving/identical.ts';

/** One check of `aldis doctor`: `run` sends a sample through a carrier, and throws unless it arrives. */
export interface CarrierTrial {
  name: string;
  /** For a trial that needs an optional tool: describes what is missing, or returns null. */
  missingTool?(): Promise<string | null>;
  run(trial: Trial): Promise<void>;
}

type Read = (tasks: Tasks, paths: string[], options: ReadOptions) => AsyncIterable<InputPart>;

/** Two homes in a scratch folder, and a sample to send from one to the other. */
export class Trial {
  readonly sender: DiskStation;
  readonly receiver: DiskStation;

  constructor(
    private readonly folder: string,
    readonly signal: AbortSignal,
    private readonly read: Read,
  ) {
    this.sender = new DiskStation(this.path('sender'));
    this.receiver = new DiskStation(this.path('receiver'));
  }

  path(...names: string[]): string {
    return join(this.folder, ...names);
  }

  output(name: string): Output {
    return outputTo(this.path(name), this.sender.home);
  }

  run<Input, Result>(task: Task<Input, Result>, input: Input): Promise<Result> {
    return this.sender.run(task, input, { signal: this.signal });
  }

  /** Packs a folder with this many random bytes, under names that often cause trouble: `.asar`, CJK and Arabic. */
  pack(noiseBytes: number, options: Omit<SendRequest, 'sources'> = {}): Promise<SpooledParcel> {
    const sample = makeFolder(this.path('sample'));
    writeFileSync(join(sample, 'noise.asar'), randomBytes(noiseBytes));
    writeFileSync(join(sample, '遺言 وصية.txt'), 'A sample from aldis doctor.\n');
    return this.sender.outbox.prepare({ ...options, sources: [{ path: sample }] }, { signal: this.signal });
  }

  /** Reads what a carrier wrote, and saves the sample from it. */
  async receive(path: string): Promise<void> {
    await this.receiver.openInbox();
    const feeder = new InboxFeeder(this.receiver);
    for await (const part of this.read(this.receiver.tasks, [path], {
      ...FAIL_ON_UNREADABLE,
      signal: this.signal,
    }))
      await feeder.add(part);
    await this.receiver.inbox.collector.waitForDecodes();
    if (feeder.tally.packets === 0) throw feeder.whyNothing(false);
    await this.save();
  }

  /** Verifies and saves what is in the receiver's inbox, and compares it with what was sent. */
  async save(): Promise<void> {
    const transfer = this.receiver.inbox.list().find(({ isComplete }) => isComplete);
    if (!transfer) throw new AldisError('incomplete', 'Only part of the sample arrived.');
    const policy = { fingerprint: (await this.sender.keyring.own.describe()).fingerprint };
    await this.receiver.delivery.save(transfer, this.path('saved'), { policy, signal: this.signal });
    if (!(await isIdentical(this.path('sample'), this.path('saved', 'sample'))))
      throw new AldisError('io', 'What was saved is not what was sent.');
  }

  async close(): Promise<void> {
    await Promise.all([this.sender.close(), this.receiver.close()]);
  }
}
