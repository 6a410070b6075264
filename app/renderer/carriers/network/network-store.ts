import { useEffect } from 'react';
import { create } from 'zustand';
import type { Failure } from '../../../../core/errors.ts';
import type { Announcement } from '../../../../core/net/datagram.ts';
import type { ReceiveStatistics, SendStatistics, SendStatus } from '../../../contract/carriers/network.ts';
import type { Result } from '../../../contract/requests.ts';
import { call, onEvent } from '../../client.ts';
import { showAlert } from '../../shared/app-store.ts';
import { announceEnd } from '../../shared/use-activity.ts';

type NetworkState = Result<'net.interfaces'> & {
  sharing: SendStatus | null;
  /** How the last sharing ended. */
  ending: { failure?: Failure; last: SendStatistics } | null;
  directory: Announcement[];
  reception: { statistics: ReceiveStatistics; notes: string[] } | null;
};

export const useNetwork = create<NetworkState>()(() => ({
  interfaces: [],
  quicProblem: null,
  sharing: null,
  ending: null,
  directory: [],
  reception: null,
}));

onEvent((event) => {
  if (event.event === 'directory') useNetwork.setState({ directory: event.shares });
  else if (event.event === 'reception') useNetwork.setState({ reception: event });
  else if (event.event === 'sharing') {
    const { sharing, failure, last } = event;
    useNetwork.setState({ sharing, ending: last ? { failure, last } : null });
    if (last) announceEnd('send', 'Sharing', failure ? 'failed' : 'done');
  }
});

/** Lists the interfaces again whenever a network panel opens, because cables come and go. */
export function useInterfaces(): void {
  useEffect(() => void call('net.interfaces', {}).then((found) => useNetwork.setState(found), showAlert), []);
}
