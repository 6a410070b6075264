import { useEffect } from 'react';
import { create } from 'zustand';
import type { Announcement } from '../../../../core/net/datagram.ts';
import type { ReceiveStatistics, Sharing } from '../../../contract/carriers/network.ts';
import type { Result } from '../../../contract/requests.ts';
import { alertOf, useApp } from '../../app-store.ts';
import { call, onEvent } from '../../client.ts';

type NetworkState = Result<'net.interfaces'> & {
  sharing: Sharing | null;
  directory: Announcement[];
  reception: { statistics: ReceiveStatistics; notes: string[] } | null;
};

export const useNetwork = create<NetworkState>()(() => ({
  interfaces: [],
  quicProblem: null,
  sharing: null,
  directory: [],
  reception: null,
}));

onEvent((event) => {
  if (event.event === 'directory') useNetwork.setState({ directory: event.shares });
  else if (event.event === 'reception') useNetwork.setState({ reception: event });
  else if (event.event === 'sharing') {
    useNetwork.setState({ sharing: event.sharing });
    if (event.failure) useApp.setState({ alert: `Sharing has stopped. ${event.failure.message}` });
  }
});

/** Looks again whenever a network panel opens, since cables come and go. */
export function useInterfaces(): void {
  useEffect(() => void call('net.interfaces', {}).then((found) => useNetwork.setState(found), alertOf), []);
}
