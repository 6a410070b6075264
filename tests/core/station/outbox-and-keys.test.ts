import { describe, expect, test } from 'vitest';
import { openSpool } from '../../../core/station/outbox/spool.ts';
import { randomBytes, same } from '../../support/data.ts';
import { HOMES } from '../../support/stations.ts';
import { LONG } from '../../support/tags.ts';

describe.each(HOMES)('the outbox and keys on %s', (_name, newHome) => {
  test('stations that start together on a new home agree on one identity', async () => {
    const home = newHome();
    const stations = [await home.open(), await home.open(), await home.open()];
    const keys = await Promise.all(stations.map(({ station }) => station.keyring.own.describe()));
    expect(new Set(keys.map(({ fingerprint }) => fingerprint)).size).toBe(1);
  });

  test('a plain parcel is unreadable in storage, and gone once released', async () => {
    const { station, storage } = await newHome().open();
    const bytes = randomBytes(100_000);
    const parcel = await station.outbox.prepare({ sources: [{ name: 'data', bytes }] });
    const holds = (all) => Buffer.from(all).includes(Buffer.from(bytes.subarray(500, 532)));
    const path = `${parcel.spool.folder}/blocks`;
    expect([
      holds((await openSpool(storage, parcel.spool))[0].read()),
      holds(await storage.read(path)),
    ]).toEqual([true, false]);
    await station.outbox.release(parcel);
    expect(await storage.stat(path)).toBeNull();
  });

  test('an encrypted parcel is resumed after a restart, and opens only for its recipient', async () => {
    const [from, to] = [newHome(), newHome()];
    const receiver = await to.open();
    const bytes = randomBytes(100_000);
    const request = {
      sources: [{ name: 'data', bytes }],
      encryption: { recipients: [await receiver.station.keyring.own.publicKeys()] },
    };
    const first = await (await from.open()).station.outbox.prepare(request);
    const sender = await from.open();
    const { spool, summary } = await sender.station.outbox.prepare(request);
    expect(summary).toMatchObject({ id: first.summary.id, resumed: true });

    for (const each of [sender, receiver]) await each.feedAll(await openSpool(sender.storage, spool));
    await expect(sender.save()).rejects.toMatchObject({ code: 'not-a-recipient' });
    await receiver.save();
    expect(same(to.saved().data, bytes)).toBe(true);
    await sender.station.outbox.clearKept();
    expect(await sender.station.outbox.keptSize()).toEqual({ count: 0, bytes: 0 });
  });

  test(
    'a locked key signs nothing, and its backup restores elsewhere beside the key that was there',
    LONG,
    async () => {
      const home = newHome();
      await (await home.open()).station.keyring.own.setPassphrase('first');
      const { keyring, outbox } = (await home.open()).station;
      await expect(outbox.prepare({ sources: [{ name: 'a', bytes: randomBytes(1) }] })).rejects.toMatchObject(
        { code: 'locked' },
      );
      await keyring.own.unlock('first');

      const { own } = (await newHome().open()).station.keyring;
      const replaced = await own.describe();
      expect(await own.restore(await keyring.own.backup('second'), 'second')).toContain(replaced.fingerprint);
      expect((await own.describe()).fingerprint).toBe((await keyring.own.describe()).fingerprint);
      expect(await own.decryptionIdentities()).toHaveLength(2);
    },
  );
});
