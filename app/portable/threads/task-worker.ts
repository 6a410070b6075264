import { answeringTasks } from '../../../core/station/message-thread.ts';
import { stationTasks } from '../../../core/station/station-tasks.ts';
import type { TaskGroup, Tasks } from '../../../core/station/tasks.ts';
import { screenTasks } from '../../service/carriers/screen/tasks.ts';
import { pageTasks } from '../tasks/page-tasks.ts';
import { hearAnswer, RemoteStorage } from './ask-page.ts';
import type { ToWorker } from './messages.ts';

const GROUPS: Record<string, TaskGroup> = { station: stationTasks, host: pageTasks, screen: screenTasks };
const NO_THREADS: Tasks = {
  cores: 1,
  newThread: () => {
    throw new Error('A page’s worker starts no others.');
  },
};

const signals = new Map<number, { aborted: boolean }>();
const answer = answeringTasks(
  (group) => GROUPS[group],
  { storage: new RemoteStorage(), tasks: NO_THREADS },
  (reply) => self.postMessage(reply),
);

// A cancel is heard only while a task waits, which a long one does for each block.
self.onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if ('answer' in data) hearAnswer(data);
  else if ('cancel' in data) Object.assign(signals.get(data.cancel) ?? {}, { aborted: true });
  else {
    const signal = { aborted: false };
    signals.set(data.id, signal);
    void answer(data, signal).then(() => signals.delete(data.id));
  }
};
