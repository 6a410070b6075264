// A bulletin, and what both ends of a diode remember, in version 1. These files are never made again.
import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ReceivedLog, SentLog } from '../../app/main/carriers/network/service/logs.ts';
import { DiskStorage } from '../../app/main/system/disk-storage.ts';
import { bulletinTopicOf, readBulletin } from '../../core/net/bulletin.ts';
import { decodeDatagram } from '../../core/net/datagram.ts';
import { alice } from '../support/parcels.ts';
import { workspace } from '../support/workspace.ts';

const [first, second] = ['11', '22'].map((byte) => byte.repeat(12));

test('a bulletin says what it said', () => {
  const bulletin = readBulletin(decodeDatagram(new Uint8Array(readFileSync(new URL('diode-v1/bulletin', import.meta.url)))).signed);
  expect([bulletin.isGenuine(), bulletin]).toMatchObject([
    true,
    { signer: alice.publicKeys, topic: bulletinTopicOf('alias logs'), stream: 'ab'.repeat(8), run: 7, beat: 9, secondsBetween: 1, newest: 2, isSending: true, recent: [second, first] },
  ]);
});

test('both ends remember what they did', async () => {
  const work = workspace();
  cpSync(new URL('diode-v1/streams', import.meta.url), work.path('streams'), { recursive: true });
  const storage = new DiskStorage(work.path());
  const { state, sent } = await SentLog.open(storage, 'key');
  expect([state, [...sent]]).toMatchObject([{ newest: 2, recent: [second, first], begun: { name: 'b', id: second } }, [['a', 'stamp']]]);
  const log = new ReceivedLog(storage, 'key');
  expect([await log.hasSaved(first), await log.wasSavedLast(first), await log.hasSaved(second)]).toEqual([true, true, false]);
  expect(await log.readTallies()).toMatchObject([{ newest: 2, settled: 1, open: [[2, second]] }]);
});
