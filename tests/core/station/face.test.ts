import { expect, test } from 'vitest';
import { fromHex } from '../../../core/bytes.ts';
import { signReceipt, verifyReceipt } from '../../../core/face/receipt.ts';
import { fingerprintOf } from '../../../core/identity/fingerprint.ts';
import { sign } from '../../../core/identity/identity.ts';
import { Fountain } from '../../../core/parcel/fountain.ts';
import { parcelIdOf } from '../../../core/parcel/manifest.ts';
import { ReceiptCollector } from '../../../core/station/face/receipt-collector.ts';
import { ReceiveStatusReporter } from '../../../core/station/face/status-reporter.ts';
import { randomBytes } from '../../support/data.ts';
import { alice, mallory, manifestIn, pack, signBlocks } from '../../support/parcels.ts';
import { memoryHome } from '../../support/stations.ts';

const SENDING = 'ab'.repeat(12);

async function startReporter(blocks, policy = 'anyone', home = memoryHome()) {
  const opened = await home.open();
  const reporter = new ReceiveStatusReporter(opened.station, policy);
  return { ...opened, ask: () => reporter.statusOf(parcelIdOf(manifestIn(blocks)), SENDING) };
}

test('sending a changed folder again asks only for what is not there, and ends with a receipt', async () => {
  const home = memoryHome();
  const large = randomBytes(3_000_000);
  const [earlier, blocks] = [await pack({ large, z: 'old' }), await pack({ large, z: 'new' })];
  await (await home.open()).feedAll([earlier.at(-1), earlier[0]]);

  const { ask, feed, feedAll, station, inbox } = await startReporter(blocks, 'anyone', home);
  expect(await ask()).toMatchObject({ stage: 'starting', wanted: [] });
  await feedAll([blocks.at(-1)]);
  const fountain = new Fountain(blocks);
  for (let answer = await ask(); answer.stage === 'collecting'; answer = await ask()) {
    expect(answer.receipt).toBe(null);
    fountain.keepTo(answer.wanted);
    await feed(
      Array.from({ length: 20 }, () => fountain.next({ symbolsPerPacket: 100, packetsPerSecond: 30 })),
    );
  }
  const sent = 6400 * (inbox.counts.useful + inbox.counts.repeated);
  expect(sent).toBeLessThan(3_000_000 - earlier[0].length + 400_000);
  await expect.poll(async () => (await ask()).receipt).not.toBe(null);
  expect(verifyReceipt((await ask()).receipt, manifestIn(blocks))).toEqual({
    sending: SENDING,
    receiver: await station.keyring.own.publicKeys(),
  });
});

test('a beacon alone learns nothing of a parcel that is in the inbox', async () => {
  const home = memoryHome();
  const blocks = await pack({ a: 'a' });
  await (await home.open()).feedAll(blocks);
  expect(await (await startReporter(blocks, 'anyone', home)).ask()).toMatchObject({
    stage: 'starting',
    percent: 0,
    receipt: null,
  });
});

test('an encrypted parcel gets a receipt unopened', async () => {
  const blocks = await pack({ a: randomBytes(5000) }, { encryption: { recipients: [mallory.publicKeys] } });
  const { ask, feedAll } = await startReporter(blocks);
  await feedAll(blocks);
  await expect.poll(async () => (await ask()).receipt).not.toBe(null);
});

const lying = (encrypted) =>
  signBlocks([randomBytes(500)], { streamSize: 1024, entryCount: 1, encrypted, joinedHash: '00'.repeat(32) });

test.each([
  ['a plain parcel that is not what was signed', () => lying(false), 'anyone', /./],
  ['an encrypted one', () => lying(true), 'anyone', /its SHA-256 differs/],
  ['a stranger’s, under contacts only', () => pack({ a: 'a' }), 'contacts', /not a contact/],
])('%s gets no receipt', async (_, make, policy, objection) => {
  const blocks = await make();
  const { ask, feedAll } = await startReporter(blocks, policy);
  await feedAll(blocks);
  await expect
    .poll(ask)
    .toMatchObject({ stage: 'refused', receipt: null, objection: expect.stringMatching(objection) });
});

test('only a receipt for this sending of this parcel, by a key that it is meant for, is kept', async () => {
  const { station } = await memoryHome().open();
  const [manifest, other] = [manifestIn(await pack({ a: 'a' })), manifestIn(await pack({ a: 'b' }))];
  const parcel = { manifest, summary: { names: ['a'] } };
  const fingerprint = fingerprintOf(alice.publicKeys);
  const [earlier, sending] = [0, 1].map(() => new ReceiptCollector(station, parcel, [fingerprint]));
  await station.outbox.recordSent(parcel, 'screen');
  const receipt = signReceipt(alice, manifest, sending.id);
  const body = receipt.subarray(0, -64);
  const named = Buffer.concat([
    body,
    manifest.signer.signing,
    manifest.signer.encryption,
    fromHex(manifest.root),
  ]);
  const signedAs = (identity, label) => Buffer.concat([body, sign(identity, label, named)]);
  expect(signedAs(alice, 'aldis-receipt-v1')).toEqual(Buffer.from(receipt));
  for (const forged of [
    signReceipt(alice, manifest, earlier.id),
    signReceipt(alice, other, sending.id),
    signReceipt(alice, { ...manifest, signer: mallory.publicKeys }, sending.id),
    signedAs(mallory, 'aldis-receipt-v1'),
    signedAs(alice, 'aldis-manifest-v1'),
  ])
    expect(await sending.takeReceipt(forged)).toBe(null);
  const strangers = signReceipt(mallory, manifest, sending.id);
  expect(await sending.takeReceipt(strangers)).toMatchObject({ isStranger: true, by: { trust: 'unknown' } });
  expect((await station.history.read()).map((entry) => entry.receipt)).toEqual([undefined]);

  await station.keyring.contacts.trust(fingerprint, 'Vault');
  for (const _twice of [0, 1])
    expect(await sending.takeReceipt(receipt)).toMatchObject({ isStranger: false, by: { name: 'Vault' } });
  const [entry, ...rest] = await station.history.read();
  expect([rest, entry.receipt.signer]).toEqual([[], fingerprint]);
  expect(verifyReceipt(fromHex(entry.receipt.code), manifest).sending).toBe(sending.id);
});

test('a failure to verify is put into words, as it is everywhere else', async () => {
  const blocks = await pack({ a: 'a' });
  const { ask, feedAll, station } = await startReporter(blocks);
  station.delivery.verify = () => Promise.reject(Object.assign(new Error('EIO'), { code: 'EIO' }));
  await feedAll(blocks);
  await expect
    .poll(ask)
    .toMatchObject({ stage: 'refused', objection: 'Cannot verify the parcel: the disk reported an error.' });
});
