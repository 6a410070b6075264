// What format version 1 wrote. These files are never made again: every later release must open them.
import { cpSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesUnder, workspace } from '../support/workspace.ts';

const golden = (name) => join(import.meta.dirname, 'v1', name);
const SIGNER = 'aff7318b6acc7caf3a17af2f1ce7f808a5bc8278';
const PASSPHRASE = ['--passphrase-file', golden('passphrase.txt')];

function expectPapers(work, folder) {
  expect(work.read(`${folder}/key.bin`)).toEqual(readFileSync(golden('key.bin')));
  expect(String(work.read(`${folder}/遺言/وصية.txt`))).toBe('my last will\n');
  expect(work.read(`${folder}/empty`)).toHaveLength(0);
  expect(statSync(work.path(folder, 'nothing')).isDirectory()).toBe(true);
}

async function receive(work, file, ...flags) {
  const { status, stderr } = await work.aldis('home', [
    'receive',
    file,
    '--from',
    SIGNER,
    '--out',
    work.path('out'),
    ...flags,
  ]);
  expect(status, stderr).toBe(0);
}

test.each([
  ['screen', []],
  ['standard.pdf', []],
['standard-jbig2.pdf', []],
  ['dense-scan.png', []],
  ['picture.png', []],
  ['picture-passphrase.png', PASSPHRASE],
  ['passphrase.aldis', PASSPHRASE],
])('%s opens', async (name, flags) => {
  const work = workspace();
  await receive(work, golden(name), ...flags);
  expectPapers(work, 'out/papers');
});

test('a parcel of several blocks, and one inside its manifest, open', async () => {
  const work = workspace();
  await receive(work, golden('tiny.aldis'));
  expect(filesUnder(work.path('out')).map((name) => String(work.read(`out/${name}`)))).toEqual([
    'a short secret',
  ]);
  await receive(work, golden('blocks.aldis'));
  expectPapers(work, 'out/big-papers');
  expect(String(work.read('out/big-papers/long.txt')) === 'a line that repeats\n'.repeat(250_000)).toBe(true);
});

test('a public key names its holder, and a backup opens what was encrypted to it', async () => {
  const work = workspace();
  await work.aldis('other', ['key', 'trust', golden('public.key'), 'Golden']);
  expect((await work.aldis('other', ['key', 'list'])).stdout).toContain(SIGNER);
  await work.aldis('home', ['key', 'import', golden('backup.age'), ...PASSPHRASE]);
  await receive(work, golden('to-key.aldis'));
  expectPapers(work, 'out/papers');
});

test('a home keeps its identity, contact, history, waiting parcel and unfinished transfer', async () => {
  const work = workspace();
  cpSync(golden('home'), work.path('home'), { recursive: true });
  expect((await work.aldis('home', ['key', 'show'])).json.fingerprint).toBe(SIGNER);
  expect((await work.aldis('home', ['key', 'list'])).stdout).toContain('Vault');
  expect((await work.aldis('home', ['history'])).stdout).toContain(SIGNER);
  await work.aldis('home', ['inbox', 'save', '9675e1d7', '--out', work.path('out'), ...PASSPHRASE]);
  expectPapers(work, 'out/papers');

  const rest = work.write('rest.aldis', readFileSync(golden('blocks.aldis')).subarray(20_000, 28_000));
  expect((await work.aldis('empty', ['receive', rest, '--out', work.path('none')])).status).toBe(3);
  await receive(work, rest);
  expectPapers(work, 'out/big-papers');
});
