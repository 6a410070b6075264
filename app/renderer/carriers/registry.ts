import { sum } from '../../../core/bytes.ts';
import type { JobOptions } from '../../../core/station/model.ts';
import type { CarrierViews, CodeObserver, ReceiveTab } from './carrier.ts';
import file from './file/carrier.ts';
import foreign from './foreign/carrier.ts';
import network from './network/carrier.ts';
import paper from './paper/carrier.ts';
import picture from './picture/carrier.ts';
import screen from './screen/carrier.ts';

/** In the order of the Send view's tabs. */
export const CARRIERS: CarrierViews[] = [screen, paper, picture, file, network, foreign];

export const RECEIVE_TABS: ReceiveTab[] = CARRIERS.flatMap(({ receiveTab }) => receiveTab ?? []).sort(
  (a, b) => Number(b.feedsInbox) - Number(a.feedsInbox),
);

const OBSERVERS = CARRIERS.flatMap(({ observer }) => observer ?? []);

/** Every carrier's observer, combined into one. */
export const codeObservers: CodeObserver = {
  examine: async (job: JobOptions) => sum(await Promise.all(OBSERVERS.map((each) => each.examine(job)))),
  examineSoon(): void {
    for (const each of OBSERVERS) each.examineSoon();
  },
  useFindingCount: () => sum(OBSERVERS.map(({ useFindingCount }) => useFindingCount())),
};
