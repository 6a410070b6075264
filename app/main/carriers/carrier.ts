import type { TaskGroup } from '../../../core/station/tasks.ts';
import type { InputReader } from '../../service/reading/input.ts';
import type { HandlerGroup } from '../../service/scope.ts';
import type { DiskStation } from '../system/disk-station.ts';
import type { CarrierTrial } from './trial.ts';
/** The default export of each carrier's `carrier.ts`. Worker threads load that file too, so it should import little. */
export interface Carrier {
  /** The group's name must be the carrier's name in the registry. */
  tasks: TaskGroup;
  /** Readers for the kinds of file that the carrier can receive from. */
  inputs: InputReader[];
  /** Loads the carrier's requests and their handlers. */
  handlers(): Promise<HandlerGroup<DiskStation>>;
  /** Loads the round trips that `aldis doctor` runs. */
  trials(): Promise<CarrierTrial[]>;
}
