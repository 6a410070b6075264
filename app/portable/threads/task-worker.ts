import { RpcServer } from '../../../core/station/rpc.ts';
import { runTaskCall } from '../../../core/station/rpc-thread.ts';
import { stationTasks } from '../../../core/station/station-tasks.ts';
import type { TaskGroup, Tasks } from '../../../core/station/tasks.ts';
import { screenTasks } from '../../service/carriers/screen/tasks.ts';
import { pageTasks } from '../tasks/page-tasks.ts';
import type { WorkerMessage } from './messages.ts';
import { pageClient, RemoteStorage } from './page-client.ts';

const GROUPS: Record<string, TaskGroup> = { station: stationTasks, host: pageTasks, screen: screenTasks };
const NO_THREADS: Tasks = {
  cores: 1,
  newThread: () => {
    throw new Error('A page’s worker starts no others.');
  },
};

const ports = { storage: new RemoteStorage(), tasks: NO_THREADS };
const server = new RpcServer(
  (call, { signal, onProgress }) =>
    runTaskCall(call, (group) => GROUPS[group], { ...ports, signal, progress: onProgress }),
  (reply) => self.postMessage(reply),
  { inOrder: true },
);

// A cancellation arrives only while the task awaits something, which a long task does for each block.
self.onmessage = ({ data }: MessageEvent<WorkerMessage>) =>
  'id' in data ? pageClient.receive(data) : server.receive(data);
