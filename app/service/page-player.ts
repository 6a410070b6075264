// Where ffmpeg is missing or defeated, the page plays a video with its browser's decoder and reports each frame.

import { AldisError, throwIfCancelled } from '../../core/errors.ts';
import type { Reading } from '../../core/qr/image.ts';
import type { JobOptions } from '../../core/station/model.ts';
import type { AppEvent } from '../contract/messages.ts';
import type { Files, UserFile } from './files.ts';

const CHUNK_BYTES = 2 ** 22;

interface Showing extends UserFile {
  job: JobOptions;
  /** Holds the page back until each reading has been taken. */
  frames: WritableStreamDefaultWriter<Reading>;
}

export class PagePlayer {
  /** Set once the page has said that it will answer. */
  isOffered = false;
  private readonly files: Files;
  private readonly emit: (event: AppEvent) => void;
  private readonly showings = new Map<string, Showing>();

  constructor(files: Files, emit: (event: AppEvent) => void) {
    this.files = files;
    this.emit = emit;
  }

  /** What each frame shows. Nothing, if the page cannot play it. */
  async *play(path: string, job: JobOptions): AsyncGenerator<Reading> {
    if (!this.isOffered) return;
    const file = await this.files.open(path);
    throwIfCancelled(job.signal);
    const key = crypto.randomUUID();
    const { readable, writable } = new TransformStream<Reading, Reading>();
    const showing = { ...file, job, frames: writable.getWriter() };
    const cancel = (): void => this.end(key, new AldisError('cancelled', 'Cancelled.'));
    this.showings.set(key, showing);
    job.signal?.addEventListener('abort', cancel);
    try {
      this.emit({ event: 'video', key, size: showing.size });
      yield* readable;
    } finally {
      job.signal?.removeEventListener('abort', cancel);
      this.showings.delete(key);
    }
  }

  async read(key: string, offset: number): Promise<Uint8Array> {
    const { read, size, job } = this.showing(key);
    job.onProgress?.({ label: 'Loading the video', done: offset, total: size });
    return read(offset, CHUNK_BYTES);
  }

  async addFrame(key: string, reading: Reading, share: number): Promise<void> {
    const { frames, job } = this.showing(key);
    job.onProgress?.({ label: 'Reading the video', done: share, total: 1 });
    await frames.write(reading).catch(() => Promise.reject(new AldisError('cancelled', 'Cancelled.')));
  }

  end(key: string, failure?: AldisError): void {
    const frames = this.showings.get(key)?.frames;
    this.showings.delete(key);
    (failure ? frames?.abort(failure) : frames?.close())?.catch(() => undefined);
  }

  private showing(key: string): Showing {
    const showing = this.showings.get(key);
    if (!showing) throw new AldisError('cancelled', 'That video is no longer being read.');
    return showing;
  }
}
