// Small secrets in copies, compact pages, shares and a typed backup, of version 1. These files are never made again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/workspace.ts';

const golden = (name) => join(import.meta.dirname, 'paper-v1', name);
const SIGNER = '92ca6f4efb786f3fc05126e89c4ece73ab36a9e5';

test('the pages open', async () => {
  const work = workspace();
  const pages = ['copies', 'compact', 'share-1', 'share-3'].map((name) => golden(`${name}.png`));
  const { status, json } = await work.aldis('home', ['receive', ...pages, '--from', SIGNER, '--out', work.path('out')]);
  expect([status, ...json.saved.map((path) => readFileSync(path))]).toEqual([
    0,
    Buffer.from('a short secret'),
    readFileSync(golden('data.bin')),
    Buffer.from('a shared secret'),
  ]);
});

test('the typed backup opens', async () => {
  const flags = ['--passphrase-file', golden('../v1/passphrase.txt')];
  const { json } = await workspace().aldis('home', ['key', 'import', golden('typed-backup.txt'), ...flags]);
  expect(json.fingerprint).toBe(SIGNER);
});
