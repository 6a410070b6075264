// What a run saves is what its input asked for, and it accounts for all of that input.
import * as fs from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { fingerprintOf } from '../../../core/identity/fingerprint.ts';
import { encodeRecords } from '../../../core/parcel/packet-stream.ts';
import { randomBytes } from '../../support/data.ts';
import { alice, fileOf, mallory, pack, packetsOf } from '../../support/parcels.ts';
import { LONG } from '../../support/tags.ts';
import { filesUnder, workspace } from '../../support/workspace.ts';

/** Two versions that share all but their last data block. */
const versions = {};
beforeAll(async () => {
  for (const name of ['v1', 'v2'])
    versions[name] = await pack({ 'rel/big': randomBytes(2_500_000), 'rel/version': name });
  expect(versions.v1[0].hash).toBe(versions.v2[0].hash);
});

function receiving() {
  const work = workspace();
  let count = 0;
  const receive = (bytes, ...flags) =>
    work.aldis('home', [
      'receive',
      work.write(`in${count++}.aldis`, bytes),
      '--out',
      work.path('out'),
      ...flags,
    ]);
  return {
    work,
    receive,
    saved: () =>
      filesUnder(work.path('out'))
        .filter((name) => name.endsWith('version'))
        .map((name) => String(work.read(`out/${name}`))),
  };
}

test('a refused or abandoned version is not saved in place of the one that was given', async () => {
  const { work, receive, saved } = receiving();
  expect((await receive(fileOf(versions.v1), '--from', 'a'.repeat(40))).status).toBe(4);
  expect((await receive(fileOf(versions.v2.slice(0, 1)))).stderr).toMatch(
    /no manifest, so it does not say which parcel/,
  );
  expect(saved()).toEqual([]);
  expect((await receive(fileOf(versions.v2))).json.parcels).toMatchObject([{ state: 'saved' }]);
  expect(saved()).toEqual(['v2']);
  expect((await work.aldis('home', ['inbox'])).json.transfers).toMatchObject([{ isComplete: true }]);
});

test(
  'input with no manifest finishes an earlier transfer only if it can mean no other, and says so',
  LONG,
  async () => {
    const [both, one] = [receiving(), receiving()];
    for (const name of ['v1', 'v2']) await both.receive(fileOf(versions[name].slice(1)));
    expect(await both.receive(fileOf(versions.v1.slice(0, 1)))).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/It fits \w+, \w+ in the inbox/),
    });

    await one.receive(fileOf(versions.v1.slice(1)));
    // Data that the earlier transfer does not have, or a scrap of another manifest, shows that another is meant.
    const scrap = encodeRecords(packetsOf(versions.v2.at(-1), 0, 1, 1).slice(0, 1));
    const other = receiving();
    for (const input of [
      fileOf(versions.v2.slice(0, -1)),
      Buffer.concat([scrap, fileOf(versions.v2.slice(0, 1))]),
    ]) {
      fs.cpSync(one.work.path('home'), other.work.path('home'), { recursive: true });
      expect((await other.receive(input)).status).toBe(3);
      fs.rmSync(other.work.path('home'), { recursive: true });
    }
    expect([both.saved(), other.saved()]).toEqual([[], []]);

    const { json } = await one.receive(fileOf(versions.v1.slice(0, 1)));
    expect([json.notes, one.saved()]).toEqual([
      [expect.stringMatching(/no manifest.*continue the earlier transfer/)],
      ['v1'],
    ]);
  },
);

test('every parcel in a folder is saved or named, whatever it shares with the others', async () => {
  const { work, saved } = receiving();
  const half = await pack({ half: randomBytes(9000, 5) });
  work.write('stick/1.aldis', fileOf(versions.v1));
  work.write('stick/2.aldis', encodeRecords([...packetsOf(half.at(-1)), ...packetsOf(half[0], 0, 0.5)]));
  work.write('stick/3.aldis', fileOf(await pack({ stranger: 'x' }, { identity: mallory })));
  work.write(
    'stick/4.aldis',
    fileOf(await pack({ sealed: 'x' }, { encryption: { recipients: [mallory.publicKeys] } })),
  );
  work.write('stick/5.aldis', fileOf(versions.v2));
  fs.symlinkSync(work.path('stick'), work.path('stick/loop'));
  const from = fingerprintOf(alice.publicKeys);
  const { status, json } = await work.aldis('home', [
    'receive',
    work.path('stick'),
    '--from',
    from,
    '--out',
    work.path('out'),
  ]);
  expect([status, saved().sort()]).toEqual([0, ['v1', 'v2']]);
  expect(json.parcels.map(({ state, source }) => [state, source.slice(-7)])).toEqual(
    ['saved', 'incomplete', 'refused', 'kept', 'saved'].map((state, i) => [state, `${i + 1}.aldis`]),
  );
  expect(json).toMatchObject({
    id: json.parcels[0].id,
    fingerprint: from,
    saved: [work.path('out/rel'), work.path('out/rel (2)')],
  });
  expect(json.notes.join('\n')).toMatch(
    /link to a folder.*NOT SAVED.*2.aldis.*incomplete.*NOT SAVED.*3.aldis.*NOT SAVED.*4.aldis/s,
  );
});

test('two printouts in one folder are both saved, and a film is left only with a note', LONG, async () => {
  const work = workspace();
  for (const text of ['one', 'two']) {
    await work.aldis('a', ['print', work.write(text, text), '--out', work.path(`scans/${text}.pdf`)]);
    await work.aldis('a', [
      'show',
      work.path(text),
      '--size',
      '600x600',
      '--seconds',
      0.1,
      '--out',
      work.path(`frames-${text}`),
    ]);
  }
  await work.aldis('b', ['receive', work.path('scans'), '--out', work.path('out')]);
  expect(filesUnder(work.path('out'))).toEqual(['one', 'two']);

  fs.copyFileSync(work.path('frames-two/frame-0000001.png'), work.path('frames-one/frame-0000099.png'));
  const film = (...flags) =>
    work.aldis('b', ['receive', work.path('frames-one'), '--out', work.path('filmed'), ...flags]);
  expect((await film()).json).toMatchObject({
    saved: [work.path('filmed/one')],
    notes: [expect.stringMatching(/Left the rest of the frames/)],
  });
  expect((await film('--whole-films')).json.parcels).toHaveLength(2);
});

test('a block that has gone from the inbox since it was opened is read again from the input', async () => {
  const { work, receive, saved } = receiving();
  await receive(fileOf(versions.v1), '--from', 'a'.repeat(40));
  const [name] = filesUnder(work.path('home/inbox/blocks'));
  work.write(`home/inbox/blocks/${name}`, 'damaged');
  expect([(await receive(fileOf(versions.v1))).status, saved()]).toEqual([0, ['v1']]);
});

test('a salvage with no whole file saves nothing, and never says “intact”', LONG, async () => {
  const { work, receive } = receiving();
  work.write('rel/empty-after/big', randomBytes(2_500_000));
  const { id } = (await work.aldis('a', ['pack', work.path('rel'), '--out', work.path('p.aldis')])).json;
  await receive(work.read('p.aldis'), '--from', 'a'.repeat(40));
  const blocks = filesUnder(work.path('home/inbox/blocks')).sort((a, b) => b.split('-')[1] - a.split('-')[1]);
  fs.rmSync(work.path('home/inbox/blocks', blocks[0]));
  const { status, stdout } = await work.start('home', ['inbox', 'salvage', id, '--out', work.path('out')])
    .finished;
  expect([status, fs.readdirSync(work.path('out'))]).toEqual([3, []]);
  expect(stdout).toBe(
    'No file has arrived whole yet, so nothing was saved.\nMissing “rel/empty-after/big”\n',
  );
});

test('links are never changed or dropped in silence, and what is dropped is not counted', async () => {
  const work = workspace();
  work.write('t/sub/file', 'x');
  const links = { inside: 'sub/../sub/file', here: '.', abs: '/etc/hosts', 'via-link': 'here/../t' };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, work.path('t', name));
  const send = () => work.aldis('a', ['pack', work.path('t'), '--out', work.path('t.aldis')]);
  expect((await send()).json.notes).toEqual(
    ['abs', 'via-link'].map((name) => expect.stringMatching(`^The receiver will leave out “t/${name}”`)),
  );
  const { json } = await work.aldis('b', ['receive', work.path('t.aldis'), '--out', work.path('out')]);
  expect([json.entries, json.notes.length, fs.readdirSync(work.path('out/t')).sort()]).toEqual([
    5,
    2,
    ['here', 'inside', 'sub'],
  ]);
  expect(String(work.read('out/t/inside'))).toBe('x');
  fs.symlinkSync(Buffer.from('caf\xe9', 'latin1'), work.path('t/latin1'));
  expect(await send()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/target of the link .*latin1” is not UTF-8/),
  });
});

test('--contacts-only refuses a stranger, and the app’s setting is not taken for it in silence', async () => {
  const { work, receive } = receiving();
  const parcel = fileOf(await pack({ a: 'a' }));
  work.write('home/settings.json', '{"version":1,"contactsOnly":true}');
  expect(await receive(parcel, '--contacts-only')).toMatchObject({
    status: 4,
    stderr: expect.stringMatching(/not a contact/),
  });
  expect((await receive(parcel)).json.notes).toEqual([expect.stringMatching(/give --contacts-only/)]);
});
