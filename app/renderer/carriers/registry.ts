import { sum } from '../../../core/bytes.ts';
import type { JobOptions } from '../../../core/station/model.ts';
import type { CarrierViews, Onlooker, Source } from './carrier.ts';
import file from './file/carrier.ts';
import foreign from './foreign/carrier.ts';
import network from './network/carrier.ts';
import paper from './paper/carrier.ts';
import picture from './picture/carrier.ts';
import screen from './screen/carrier.ts';

/** In the order of the Send view's tabs. */
export const CARRIERS: CarrierViews[] = [screen, paper, picture, file, network, foreign];

export const SOURCES: Source[] = CARRIERS.flatMap(({ source }) => source ?? []).sort(
  (a, b) => Number(b.feedsInbox) - Number(a.feedsInbox),
);

const ONLOOKERS = CARRIERS.flatMap(({ onlooker }) => onlooker ?? []);

/** All of them as one. */
export const onlookers: Onlooker = {
  study: async (job: JobOptions) => sum(await Promise.all(ONLOOKERS.map((each) => each.study(job)))),
  studySoon(): void {
    for (const each of ONLOOKERS) each.studySoon();
  },
  useCount: () => sum(ONLOOKERS.map(({ useCount }) => useCount())),
};
