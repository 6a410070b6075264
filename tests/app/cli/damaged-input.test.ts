// Libraries reject bad input with plain errors. None of those may be taken for a bug in Aldis.
import * as fs from 'node:fs';
import { zipSync } from 'fflate';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { createIdentity } from '../../../core/identity/identity.ts';
import { encodeKeyCard } from '../../../core/identity/key-text.ts';
import { randomBytes } from '../../support/data.ts';
import { scannerPdf } from '../../support/scanner-pdf.ts';
import { workspace } from '../../support/workspace.ts';

const SIDE = 48;
const grey = { data: randomBytes(SIDE * SIDE), width: SIDE, height: SIDE };
const golden = (name) => fs.readFileSync(new URL(`../../golden/v1/${name}`, import.meta.url));
const picture = (format) =>
  sharp(grey.data, { raw: { width: SIDE, height: SIDE, channels: 1 } })
    .toFormat(format)
    .toBuffer();

/** Cut short at several places, and with noise in the header or the body. */
function damaged(bytes) {
  const half = bytes.length >> 1;
  const garbled = (at) => Buffer.from(bytes).fill(randomBytes(16), at, at + 16);
  return [...[0, 12, 20, half].map((length) => bytes.subarray(0, length)), garbled(16), garbled(half)];
}

/** Runs the command, and checks that it printed one JSON object and recorded no bug. */
function debugging() {
  const work = workspace({ ALDIS_DEBUG: '1' });
  async function run(...args) {
    const { json, stderr } = await work.aldis('home', args);
    expect(stderr).not.toMatch(/aldis bug|bug of its own/);
    return json;
  }
  return { work, run, note: work.write('note.txt', 'A note that is long enough for several records.') };
}

test('damaged files of every kind are skipped as bad input', async () => {
  const { work, run, note } = debugging();
  await run('dot', 'wrap', note, '--out', work.path('frame'));
  await run('dot', 'wrap', note, '--as', 'chain', '--out', work.path('chain'));
  await run('fec', 'encode', note, '--out', work.path('fec'));
  const samples = {
    bmp: Buffer.concat([Buffer.from('BM'), Buffer.alloc(80)]),
    heic: Buffer.concat([Buffer.from('\0\0\0\x18ftypheic'), Buffer.alloc(80)]),
    pgm: Buffer.concat([Buffer.from(`P5 ${SIDE} ${SIDE} 255\n`), grey.data]),
    pdf: await scannerPdf(await picture('png'), 'JPEG'),
    zip: zipSync({ 'scan.png': await picture('png') }),
    aldis: golden('tiny.aldis'),
    key: golden('public.key'),
    age: golden('backup.age'),
  };
  for (const format of ['png', 'jpeg', 'webp', 'gif', 'tiff', 'avif'])
    samples[format] = await picture(format);
  for (const name of ['frame', 'chain', 'fec']) samples[name] = work.read(name);
  for (const [extension, bytes] of Object.entries(samples))
    for (const [i, each] of damaged(bytes).entries()) work.write(`damaged/${i}.${extension}`, each);

  const { notes } = await run('receive', work.path('damaged'), '--out', work.path('out'));
  const noteOn = (name) => notes.find((line) => line.includes(name));
  for (const name of ['2.bmp', '3.bmp', '3.heic', '2.png', '3.webp'])
    expect(noteOn(name)).toMatch(/^Skipped .* picture is cut short or damaged/);
  expect(noteOn('2.pdf')).toMatch(/^Skipped .* PDF is cut short, damaged/);
  expect(noteOn('3.zip')).toMatch(/^Skipped .* ZIP is damaged/);
});

test('a bad cover, key, backup, passphrase file or destination is named as the cause', async () => {
  const { work, run, note } = debugging();
  const identity = createIdentity();
  identity.publicKeys.encryption.fill(0);
  const hide = ['hide', note, '--out', work.path('out.png'), '--cover'];
  const pack = ['pack', note, '--out', work.path('out.aldis')];
  fs.truncateSync(work.write('huge.pdf', '%PDF-1.4'), 2 ** 31 + 1);
  const cases = [
    [['receive', work.path('huge.pdf'), '--out', work.path('out')], 'io', /over 2 GiB/],
    [[...hide, note], 'malformed', /as a cover: it is not an image/],
    [
      [...hide, work.write('cut.bmp', 'BM\0\0\0\0\0\0\0\0')],
      'malformed',
      /as a cover: the picture is cut short/,
    ],
    [
      [...pack, '--to', encodeKeyCard(identity, 'Low order')],
      'malformed',
      /key cannot be used for encryption/,
    ],
    [
      [...pack, '--to', work.write('cut.key', golden('public.key').subarray(0, 60))],
      'malformed',
      /public key/,
    ],
    [[...pack, '--passphrase-file', work.write('noise', randomBytes(99))], 'usage', /not UTF-8/],
    [
      [
        'key',
        'import',
        work.write('cut.age', golden('backup.age').subarray(0, 99)),
        '--passphrase-file',
        note,
      ],
      'malformed',
      /not a whole/,
    ],
    [
      ['receive', work.write('tiny.aldis', golden('tiny.aldis')), '--out', note],
      'io',
      /a file, not a folder/,
    ],
  ];
  for (const [args, code, message] of cases)
    expect((await run(...args)).error).toEqual({ code, message: expect.stringMatching(message) });
});
