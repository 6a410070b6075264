import type { TaskGroup } from '../../../core/station/tasks.ts';
import type { InputReader } from '../../service/reading/input.ts';
import type { Served } from '../../service/scope.ts';
import type { DiskStation } from '../system/disk-station.ts';
import type { CarrierTrial } from './trial.ts';
/** What a carrier's folder exports by default, from its `carrier.ts`. Threads load it too, so it imports little. */
export interface Carrier {
  /** Their group is the carrier's name in the registry. */
  tasks: TaskGroup;
  /** The kinds of file that it can read. */
  inputs: InputReader[];
  /** Its requests, and their handlers. */
  subject(): Promise<Served<DiskStation>>;
  /** What `aldis doctor` tries. */
  trials(): Promise<CarrierTrial[]>;
}
