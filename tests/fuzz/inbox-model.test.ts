// Related parcels from several signers reach one inbox in random orders, with cuts, refusals and failed saves.
// A plain model of who holds what says what each run must save.

import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { ParcelOutcomes } from '../../app/cli/parcel-outcomes.ts';
import { Receiver } from '../../app/cli/receiving.ts';
import { DiskStation } from '../../app/main/system/disk-station.ts';
import { InboxFeeder } from '../../app/service/reading/inbox-feeder.ts';
import { fingerprintOf } from '../../core/identity/fingerprint.ts';
import { writeTar } from '../../core/parcel/tar.ts';
import { compress } from '../../core/parcel/zstd.ts';
import { shuffle } from '../../core/random.ts';
import { collect } from '../../core/streams.ts';
import { randomBytes } from '../support/data.ts';
import { fuzz, longFuzzOptions, pickFrom } from '../support/fuzzing.ts';
import { alice, entriesOf, mallory, packetsOf, signBlocks } from '../support/parcels.ts';
import { filesUnder, workspace } from '../support/workspace.ts';

const RUNS = 10;
/** A header and its file, so that each file is one block, the same in every parcel that has it. */
const BLOCK_BYTES = 512 + 2048;

async function parcelOf(identity, seeds) {
  const files = Object.fromEntries(seeds.map((seed) => [`rel/${seed}`, randomBytes(2048, seed)]));
  const tar = await collect(writeTar(entriesOf(files)));
  const pieces = seeds.map((_, i) =>
    tar.subarray(i * BLOCK_BYTES, i + 1 < seeds.length ? (i + 1) * BLOCK_BYTES : undefined),
  );
  const data = await Promise.all(pieces.map((piece) => compress(piece, 1)));
  const blocks = signBlocks(data, { streamSize: tar.length, entryCount: seeds.length }, identity);
  const signer = fingerprintOf(identity.publicKeys);
  return { signer, label: `${signer} ${seeds}`, manifest: blocks.at(-1), data: blocks.slice(0, -1) };
}

const PARCELS = await Promise.all([
  parcelOf(alice, [1, 2, 3]),
  parcelOf(alice, [1, 2, 4]),
  parcelOf(alice, [1, 5, 3]),
  parcelOf(mallory, [1, 2, 3]),
  parcelOf(mallory, [6, 2, 4]),
]);

class Model {
  /** The parcels whose manifests are in the inbox, and for each block which of its halves are. */
  listed = new Set();
  halves = new Map();

  isComplete = ({ data }) => data.every(({ hash }) => this.halves.get(hash)?.size === 2);

  /** Takes one run's input, and returns the parcels that it must save. */
  run(manifests, parts, accepts, canSave) {
    const wasUnfinished = [...this.listed].filter((parcel) => !this.isComplete(parcel));
    for (const parcel of manifests) this.listed.add(parcel);
    for (const { block, half } of parts)
      this.halves.set(block.hash, (this.halves.get(block.hash) ?? new Set()).add(half));
    const fits = [...this.listed].filter(
      (parcel) =>
        accepts(parcel) &&
        parts.length > 0 &&
        parts.every(({ block }) => parcel.data.some(({ hash }) => hash === block.hash)),
    );
    const continued = fits.length === 1 && wasUnfinished.includes(fits[0]) ? fits : [];
    const saved = (manifests.length > 0 ? manifests : continued).filter(
      (parcel) => canSave && accepts(parcel) && this.isComplete(parcel),
    );
    for (const parcel of saved) this.listed.delete(parcel);
    const claimed = [...this.listed].flatMap(({ data }) => data.map(({ hash }) => hash));
    for (const { hash } of saved.flatMap(({ data }) => data))
      if (!claimed.includes(hash)) this.halves.delete(hash);
    return saved;
  }
}

/** Does what `aldis receive` does once it has read its input. */
async function receive(home, packets, options) {
  const station = new DiskStation(home);
  const terminal = { note() {}, print() {}, log() {} };
  const run = { station, terminal, job: {}, result: {}, cleanUps: [] };
  try {
    const outcomes = new ParcelOutcomes(run, await Receiver.open(run, options));
    const feeder = new InboxFeeder(station);
    await feeder.add({ path: 'input', kind: 'packets', reading: null, packets });
    await station.inbox.collector.waitForDecodes();
    await outcomes.saveFrom(feeder.arrivals);
    const failure = await outcomes.reportUnsaved(new Error('nothing'));
    return { outcomes: run.result.parcels, failure, listed: station.inbox.list().length };
  } finally {
    await station.close();
  }
}

async function playHistory(work, random) {
  for (const name of fs.readdirSync(work.path())) fs.rmSync(work.path(name), { recursive: true });
  const model = new Model();
  let savedInAll = 0;
  for (let number = 0; number < RUNS; number++) {
    const given = shuffle([...PARCELS], random).slice(0, random() < 0.7 ? 1 : 2);
    const fraction = pickFrom([1, 1, 0.8, 0.4], random);
    const manifests = given.filter(() => random() < 0.65);
    const parts = given
      .flatMap(({ data }) => data.flatMap((block) => [0, 1].map((half) => ({ block, half }))))
      .filter(() => random() < fraction);
    const from = random() < 0.4 ? pickFrom(PARCELS, random).signer : undefined;
    const canSave = random() < 0.8;
    const out = canSave ? work.path(`out${number}`) : work.write(`out${number}`, 'a file, not a folder');
    const packets = [
      ...manifests.flatMap(({ manifest }) => packetsOf(manifest)),
      ...parts.flatMap(({ block, half }) => packetsOf(block, half / 2, (half + 1) / 2, 1)),
    ];

    const expected = model.run(manifests, parts, ({ signer }) => !from || signer === from, canSave);
    const { outcomes, failure, listed } = await receive(work.path('home'), shuffle(packets, random), {
      out,
      from,
    });
    const saved = outcomes.filter(({ state }) => state === 'saved');
    const labelOf = ({ sender, saved: [path] }) => {
      for (const name of filesUnder(path))
        expect(fs.readFileSync(`${path}/${name}`)).toEqual(randomBytes(2048, Number(name)));
      return `${sender.fingerprint} ${filesUnder(path)}`;
    };
    const sorted = ({ signer, label }) => `${signer} ${label.split(' ')[1].split(',').sort()}`;
    expect(saved.map(labelOf).sort(), `run ${number}`).toEqual(expected.map(sorted).sort());
    const inFolder =
      canSave && work.exists(`out${number}`) ? fs.readdirSync(out).map((name) => `${out}/${name}`) : [];
    expect(new Set(inFolder)).toEqual(new Set(saved.flatMap((outcome) => outcome.saved)));
    expect([failure === null, listed]).toEqual([expected.length > 0, model.listed.size]);
    expect(outcomes.length).toBeGreaterThanOrEqual(manifests.length);
    savedInAll += saved.length;
  }
  return savedInAll;
}

test('whatever the history, a run saves exactly what its input asked for', longFuzzOptions, async () => {
  const work = workspace();
  let saved = 0;
  // A history counts as accepted if it saved more parcels than half its number of runs.
  await fuzz(8, async (random) => {
    const count = await playHistory(work, random);
    saved += count;
    return count > RUNS / 2;
  });
  expect(saved).toBeGreaterThan(10);
});
