import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import QRCode from 'qrcode';
import { expect, test } from 'vitest';
import { startProgram } from '../../../bench/harness.ts';
import { concat } from '../../../core/bytes.ts';
import { PacketCollection } from '../../../core/parcel/collection.ts';
import { decodeRecords, encodeRecords } from '../../../core/parcel/packet-stream.ts';
import { verifiedBlocks } from '../../../core/parcel/unpack.ts';
import { randomBytes, same } from '../../support/data.ts';
import { asBlock, fileOf, mallory, pack, signBlocks } from '../../support/parcels.ts';
import { LONG } from '../../support/tags.ts';
import { filesUnder, lacks, workspace } from '../../support/workspace.ts';

async function opened(file) {
  const collection = new PacketCollection();
  for (const packet of decodeRecords(file)) collection.add(packet);
  const [manifest] = collection.manifests();
  const blocks = [];
  for await (const block of verifiedBlocks(manifest, collection)) blocks.push(block);
  return { manifest, blocks };
}

function twoPeople(size = 5000) {
  const work = workspace();
  const content = randomBytes(size);
  work.write('data', content);
  return {
    work,
    content,
    keyOf: async (home) => (await work.aldis(home, ['key', 'show'])).json,
    send: (...options) =>
      work.aldis('a', ['pack', work.path('data'), '--out', work.path('p.aldis'), ...options]),
    receive: (home, ...options) =>
      work.aldis(home, ['receive', work.path('p.aldis'), '--out', work.path('out'), ...options]),
  };
}

test('the identity is made once, even by copies that start together, and only its owner can read it', async () => {
  const { work, keyOf } = twoPeople();
  const keys = await Promise.all([1, 2, 3].map(() => keyOf('a')));
  expect(new Set(keys.map(({ fingerprint }) => fingerprint)).size).toBe(1);
  expect(fs.statSync(work.path('a/keys/identity.json')).mode & 0o077).toBe(0);
});

test(
  'a key is accepted as text in any wrapping, as a file in any encoding, and as a photo; a changed one is not',
  LONG,
  async () => {
    const { work, keyOf } = twoPeople();
    const { publicKey, fingerprint } = await keyOf('a');
    const wrapped = `Here is my key:\r\n  ${publicKey.replace(/.{30}/g, '$& \r\n')}\r\nThanks`;
    await QRCode.toFile(work.path('photo.png'), publicKey);
    const forms = [
      wrapped,
      work.write('bom', `\ufeff${wrapped}`),
      work.write('utf16', Buffer.from(`\ufeff${wrapped}`, 'utf16le')),
      work.path('photo.png'),
    ];
    for (const form of forms)
      expect((await work.aldis('b', ['key', 'trust', form, '--name', 'Ann'])).json.fingerprint).toBe(
        fingerprint,
      );
    const changed = publicKey.slice(0, 80) + (publicKey[80] === 'A' ? 'B' : 'A') + publicKey.slice(81);
    expect((await work.aldis('b', ['key', 'trust', changed, '--name', 'Eve'])).stderr).toMatch(
      /altered or mistyped/,
    );
    expect(
      (await work.aldis('b', ['key', 'trust', (await keyOf('c')).publicKey, '--name', 'ANN'])).stderr,
    ).toMatch(/already names another key/);
    expect((await work.aldis('b', ['key', 'list'])).json.contacts).toEqual([
      { name: 'Ann', fingerprint, canEncrypt: true },
    ]);
  },
);

test('a parcel is from a contact, from an unknown key, or failed, and --from accepts one sender', async () => {
  const { work, keyOf, send, receive } = twoPeople();
  await work.aldis('a', ['key', 'name', 'The Boss']);
  const { fingerprint } = await keyOf('a');
  await send();
  expect(await receive('b', '--from', (await keyOf('c')).fingerprint)).toMatchObject({
    status: 4,
    json: { error: { code: 'wrong-sender' } },
  });
  expect(work.exists('out')).toBe(false);
  const unknown = await work.start('b', ['receive', work.path('p.aldis'), '--out', work.path('out')])
    .finished;
  expect(unknown).toMatchObject({ status: 0, stdout: expect.stringMatching(/UNKNOWN key/) });
  expect(unknown.stdout).not.toContain('The Boss');
  await work.aldis('b', ['key', 'trust', fingerprint, '--name', 'Ann']);
  expect((await receive('b', '--from', 'ann')).json.sender).toEqual({
    fingerprint,
    trust: 'contact',
    name: 'Ann',
  });
  await work.aldis('b', ['key', 'forget', 'Ann']);
  expect(
    (await receive('b', '--from', fingerprint.toUpperCase().replace(/..../g, '$& '))).json.sender.trust,
  ).toBe('unknown');
  expect((await work.aldis('b', ['history'])).json.history[0]).toMatchObject({
    direction: 'received',
    signer: fingerprint,
    paths: [work.path('out/data')],
  });
  expect((await work.aldis('a', ['history'])).json.history).toMatchObject([
    { direction: 'sent', how: 'file' },
  ]);

  const [manifest] = await pack({ forged: 'text' });
  work.write('p.aldis', fileOf([asBlock('manifest', manifest.read().with(170, 0))]));
  expect((await receive('b')).status).toBe(4);
  expect(filesUnder(work.path('out'))).toEqual(['data']);
});

test(
  'a wrong passphrase can be retried without the input, and a passphrase file’s spelling does not matter',
  LONG,
  async () => {
    const { work, content, send, receive } = twoPeople();
    await send('--passphrase-file', work.write('nfc', 'caf\u00e9 au lait'));
    expect((await receive('b')).json.error.code).toBe('needs-passphrase');
    expect(await receive('b', '--passphrase-file', work.write('wrong', 'tea'))).toMatchObject({
      status: 4,
      json: { error: { code: 'wrong-passphrase' } },
    });
    const [{ id }] = (await work.aldis('b', ['inbox', 'list'])).json.transfers;
    await work.aldis('b', [
      'inbox',
      'save',
      id.slice(0, 8),
      '--out',
      work.path('out'),
      '--passphrase-file',
      work.write('nfd', '\ufeffcafe\u0301 au lait\r\n'),
    ]);
    expect(same(work.read('out/data'), content)).toBe(true);
    expect((await receive('b', '--passphrase-file', work.write('lf', 'caf\u00e9 au lait\n'))).status).toBe(0);
  },
);

test(
  'an encrypted transfer resumes from the outbox, unless its content or passphrase has changed',
  LONG,
  async () => {
    const { work, send, receive } = twoPeople(50_000);
    const passphrase = ['--passphrase-file', work.write('pass', 'one')];
    const part = async (from, to) => {
      const { json } = await send(...passphrase);
      const packets = decodeRecords(work.read('p.aldis'));
      work.write('p.aldis', encodeRecords(packets.slice(from * packets.length, to * packets.length)));
      return [json.id, (await receive('b', ...passphrase)).status];
    };
    const [id, status] = await part(0, 0.5);
    expect([status, await part(0.5, 1)]).toEqual([3, [id, 0]]);
    expect((await send('--passphrase-file', work.write('other', 'two'))).json.id).not.toBe(id);
    fs.appendFileSync(work.path('data'), 'x');
    expect((await send(...passphrase)).json.id).not.toBe(id);
  },
);

test(
  'a parcel encrypted to two keys opens for both and no one else, and not once re-signed',
  LONG,
  async () => {
    const { work, keyOf, send, receive } = twoPeople();
    await work.aldis('a', ['key', 'trust', (await keyOf('b')).publicKey, 'Bob']);
    await send('--to', 'Bob', '--to', (await keyOf('c')).publicKey);
    expect([(await receive('d')).status, (await receive('b')).status, (await receive('c')).status]).toEqual([
      4, 0, 0,
    ]);
    fs.rmSync(work.path('out'), { recursive: true });
    const { manifest, blocks } = await opened(work.read('p.aldis'));
    work.write(
      'p.aldis',
      fileOf(
        signBlocks(blocks, { streamSize: manifest.streamSize, entryCount: 1, encrypted: true }, mallory),
      ),
    );
    expect(await receive('b')).toMatchObject({
      status: 4,
      stderr: expect.stringMatching(/other than the one who encrypted it/),
    });
    expect(filesUnder(work.path('out'))).toEqual([]);
  },
);

test.skipIf(lacks('age', 'zstd', 'script'))(
  'stock age opens the joined blocks, by key and by passphrase',
  LONG,
  async () => {
    const { work, content, keyOf, send } = twoPeople(2_500_000);
    const expectOpens = () => {
      execFileSync('sh', ['-c', 'rm data; zstd -d <plain | tar x; rm plain'], { cwd: work.path() });
      expect(same(work.read('data'), content)).toBe(true);
    };
    await work.aldis('b', ['key', 'export', '--age', '--out', work.path('key.txt')]);
    await send('--to', (await keyOf('b')).publicKey);
    execFileSync(
      'age',
      [
        '-d',
        '-i',
        'key.txt',
        '-o',
        'plain',
        work.write('joined', concat((await opened(work.read('p.aldis'))).blocks)),
      ],
      { cwd: work.path() },
    );
    expectOpens();

    await send('--passphrase-file', work.write('pass', 'open sesame\n'));
    work.write('joined', concat((await opened(work.read('p.aldis'))).blocks));
    const age = startProgram(['script', '-qec', 'age -d -o plain joined', '/dev/null'], {}, work.path());
    await age.printed(/passphrase/);
    age.child.stdin.write('open sesame\n');
    await age.finished;
    expectOpens();
  },
);

test(
  'a locked key needs its passphrase, and an identity comes back from a file or from paper',
  LONG,
  async () => {
    const { work, keyOf, send, receive } = twoPeople();
    const { fingerprint } = await keyOf('a');
    const { seed } = JSON.parse(work.read('a/keys/identity.json')).secret;
    const [lock, backup] = [work.write('lock', 'lock'), work.write('backup', 'backup')];
    await work.aldis('a', ['key', 'lock', '--passphrase-file', lock]);
    expect(work.read('a/keys/identity.json').toString()).not.toContain(seed);
    expect([
      (await send()).status,
      (await send('--key-passphrase-file', backup)).status,
      (await send('--key-passphrase-file', lock)).status,
    ]).toEqual([4, 4, 0]);

    const replaced = await keyOf('id.age-home');
    for (const name of ['id.age', 'id.pdf']) {
      await work.aldis('a', [
        'key',
        'export',
        '--key-passphrase-file',
        lock,
        '--passphrase-file',
        backup,
        '--out',
        work.path(name),
      ]);
      await work.aldis(`${name}-home`, ['key', 'import', work.path(name), '--passphrase-file', backup]);
      expect((await keyOf(`${name}-home`)).fingerprint).toBe(fingerprint);
    }
    await work.aldis('id.age-home', ['key', 'lock', '--passphrase-file', lock]);
    expect(JSON.parse(work.read(`id.age-home/keys/retired/${replaced.fingerprint}.json`)).secret).toEqual({
      locked: expect.any(String),
    });
    await work.aldis('c', [
      'pack',
      work.path('data'),
      '--to',
      replaced.publicKey,
      '--out',
      work.path('p.aldis'),
    ]);
    expect((await receive('id.age-home', '--key-passphrase-file', lock)).status).toBe(0);
  },
);

test('an export replaces a public key, and never a backup', async () => {
  const work = workspace();
  const exportTo = async (name, ...flags) =>
    (await work.aldis('a', ['key', 'export', '--out', work.path(name), ...flags])).status;
  expect([await exportTo('key'), await exportTo('key', '--age')]).toEqual([0, 0]);
  const secret = work.read('key');
  expect(await exportTo('key')).toBe(2);
  expect(work.read('key')).toEqual(secret);
});

test('a public key given to `receive` is explained, and what was piped in goes by no internal path', async () => {
  const work = workspace();
  const { publicKey } = (await work.aldis('a', ['key', 'show'])).json;
  const { stderr } = await work.aldis('b', [
    'receive',
    work.write('a.key', publicKey),
    '--out',
    work.path('out'),
  ]);
  const [, advised] = /To pair.*aldis key trust (\S+) --name NAME/.exec(stderr);
  expect((await work.aldis('b', ['key', 'trust', advised, '--name', 'A'])).status).toBe(0);
  expect((await work.aldis('b', ['receive', '-', '--out', work.path('out')], 'junk')).stderr).toMatch(
    /Cannot read “standard input”/,
  );
});
