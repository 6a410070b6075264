import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AldisError } from '../../../core/errors.ts';
import { makeFolder } from '../disk.ts';
import { isIdentical } from '../inbox/identical.ts';
import { Ingest } from '../inbox/ingest.ts';
import { readInputs } from '../inputs/read-inputs.ts';
import type { SendRequest } from '../outbox/outbox.ts';
import type { SpooledParcel } from '../outbox/spool-task.ts';
import { type Output, outputTo } from '../output.ts';
import { Station } from '../station.ts';

/** Sends a sample one way, and throws unless it arrives. */
export interface CarrierTrial {
  name: string;
  run(trial: Trial): Promise<void>;
}

/** Two homes in a scratch folder, and a sample to send from one to the other. */
export class Trial {
  readonly sender: Station;
  readonly receiver: Station;
  readonly signal: AbortSignal;
  private readonly folder: string;

  constructor(folder: string, signal: AbortSignal) {
    this.folder = folder;
    this.signal = signal;
    this.sender = new Station(this.path('sender'));
    this.receiver = new Station(this.path('receiver'));
  }

  path(...names: string[]): string {
    return join(this.folder, ...names);
  }

  output(name: string): Output {
    return outputTo(this.path(name), this.sender.home);
  }

  /** Packs a folder with this much noise, and with names that have tripped systems up. */
  pack(noiseBytes: number, options: Omit<SendRequest, 'sources'> = {}): Promise<SpooledParcel> {
    const sample = makeFolder(this.path('sample'));
    writeFileSync(join(sample, 'noise.asar'), randomBytes(noiseBytes));
    writeFileSync(join(sample, '遺言 وصية.txt'), 'A sample from aldis doctor.\n');
    return this.sender.outbox.prepare({ ...options, sources: [{ path: sample }] }, { signal: this.signal });
  }

  /** Reads what a carrier wrote, and saves the sample from it. */
  async receive(path: string): Promise<void> {
    const ingest = new Ingest(this.receiver.inbox);
    const onFailure = (error: Error): never => {
      throw error;
    };
    for await (const found of readInputs([path], { signal: this.signal, onNote: () => undefined, onFailure }))
      await ingest.add(found);
    await this.receiver.inbox.collector.settle();
    if (ingest.tally.packets === 0) throw ingest.whyNothing(false);
    await this.save();
  }

  /** Verifies and saves what is in the receiver's inbox, and compares it with what was sent. */
  async save(): Promise<void> {
    const transfer = this.receiver.inbox.list().find(({ isComplete }) => isComplete);
    if (!transfer) throw new AldisError('incomplete', 'Only part of the sample arrived.');
    const policy = { fingerprint: this.sender.keyring.own.describe().fingerprint };
    await this.receiver.delivery.save(transfer, this.path('saved'), { policy, signal: this.signal });
    if (!(await isIdentical(this.path('sample'), this.path('saved', 'sample'))))
      throw new AldisError('io', 'What was saved is not what was sent.');
  }

  async close(): Promise<void> {
    await Promise.all([this.sender.close(), this.receiver.close()]);
  }
}
