import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import type { JobOptions } from '../../../core/station/model.ts';
import { Notes } from '../../../core/station/notes.ts';
import type { ReadOptions } from './input-part.ts';

/** Options for reading files that collect the notes and failures, so that one bad file does not stop the rest. */
export function collectNotesAndFailures(job: JobOptions): {
  options: ReadOptions;
  remarks(): { notes: string[]; failures: Failure[] };
} {
  const notes = new Notes();
  const failures: Failure[] = [];
  return {
    options: {
      ...job,
      onNote: (note) => notes.add(note),
      onFailure: (error) => failures.push(toFailure(error)),
    },
    remarks: () => ({ notes: notes.list(), failures }),
  };
}
