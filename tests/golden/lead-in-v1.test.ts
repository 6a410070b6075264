// A lead-in's notice, in version 1. This file is never made again.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodeDatagram } from '../../core/net/datagram.ts';
import { signerOfNotice } from '../../core/net/lead-in.ts';
import { alice } from '../support/parcels.ts';

test('a notice says what it said', () => {
  const datagram = decodeDatagram(new Uint8Array(readFileSync(new URL('lead-in-v1/notice', import.meta.url))));
  expect(datagram).toMatchObject({ type: 'lead-in', tag: 'ab'.repeat(8), sequence: 7, isOneWay: true });
  expect(signerOfNotice(datagram.packet, { tag: datagram.tag, name: 'alias logs' })).toEqual(alice.publicKeys);
});
