import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { randomBytes, same } from '../../../support/data.ts';
import { cover } from '../../../support/pictures.ts';
import { LONG } from '../../../support/tags.ts';
import { filesUnder, workspace } from '../../../support/workspace.ts';

function setUp(size) {
  const work = workspace();
  const content = randomBytes(size);
  work.write('data', content);
  // Words with a dot or a slash, and the input itself, are paths in the workspace.
  const run = (home, line, input?) =>
    work.aldis(
      home,
      line.split(' ').map((word) => (/^data$|[./]/.test(word) ? work.path(word) : word)),
      input,
    );
  return { work, content, run, isBack: (name) => same(work.read(name), content) };
}

test('a frame needs its BLS key or the user’s word', LONG, async () => {
  const { work, run, content, isBack } = setUp(200);
  const { blsKey } = (await run('a', 'dot wrap - --protocol json --out f.dot', content)).json;
  expect(await run('b', 'dot unwrap f.dot --out o.bin')).toMatchObject({
    status: 4,
    json: { verdict: 'unverified' },
  });
  const otherKey = (await run('a', 'dot wrap data --out g.dot')).json.blsKey;
  expect((await run('b', `dot unwrap f.dot --unverified --bls-key ${otherKey} --out o.bin`)).status).toBe(4);
  expect(work.exists('o.bin')).toBe(false);
  expect((await run('b', `dot unwrap --bls-key ${blsKey} f.dot --out o.bin`)).json).toMatchObject({
    verdict: 'verified',
    protocol: 'json',
  });
  await run('b', 'receive f.dot --unverified --out out/');
  expect([isBack('o.bin'), isBack('out/dot-data.json')]).toEqual([true, true]);
});

test.each([
  ['--as chain --out c.dot', 'c.dot'],
  ['--as binary --out c.png', 'c.png'],
  ['--as nested --out c.pdf', 'c.pdf'],
  ['--as nested --out codes/', 'codes/'],
  ['--cover cover.png --out c.png', 'c.png'],
])('dot wrap %s comes back through receive, from a named contact', LONG, async (options, output) => {
  const { work, run, isBack } = setUp(250);
  await cover(100, 100).toFile(work.path('cover.png'));
  await work.aldis('b', ['key', 'trust', (await run('a', 'key show')).json.publicKey, 'Ann']);
  await run('a', `dot wrap data ${options}`);
  expect((await run('b', `receive ${output} --from Ann --out out/`)).json).toMatchObject({
    verdict: 'verified',
    verified: 16,
    failed: 0,
    sender: { name: 'Ann' },
  });
  expect(isBack('out/dot-data.bin')).toBe(true);
});

test('the XOR mode opens with its carrier; a damaged chain saves nothing; a large chain warns', async () => {
  const { work, run, isBack } = setUp(40);
  work.write('carrier.bin', randomBytes(2000, 5));
  await run('a', 'dot wrap data --carrier carrier.bin --out x.bin');
  await run('b', 'dot unwrap x.bin --carrier carrier.bin --out o.bin');
  expect(isBack('o.bin')).toBe(true);

  await run('a', 'dot create one two three --out c.dot');
  work.write('c.dot', work.read('c.dot').with(153 + 140, 0x55));
  expect(await run('b', 'dot unwrap c.dot --unverified --out bad.bin')).toMatchObject({
    status: 4,
    json: { verified: 2, failed: 1, firstBrokenLink: 2 },
  });
  expect(work.exists('bad.bin')).toBe(false);
  work.write('big.bin', Buffer.alloc(2e6));
  expect((await run('a', 'dot wrap big.bin --as chain --out big.dot')).stderr).toMatch(
    /9.6 times the size.*--yes/,
  );
});

test('an attestation on paper vouches for its file and no other', LONG, async () => {
  const { work, run } = setUp(100_000);
  await run('a', 'dot attest data --out a.pdf');
  expect(await run('b', 'dot verify a.pdf --file data')).toMatchObject({
    status: 0,
    json: { matches: true },
  });
  fs.appendFileSync(work.path('data'), 'x');
  expect(await run('b', 'dot verify a.pdf --file data')).toMatchObject({
    status: 4,
    json: { matches: false },
  });
});

test(
  'fec has its defaults, raises Z, says what each block needs, and writes a partial file on request',
  LONG,
  async () => {
    const { work, run, isBack } = setUp(500_000);
    await run('a', 'fec encode data --out d.fec');
    const file = work.read('d.fec');
    expect([file.subarray(0, 12).toString('hex'), file.length]).toEqual([
      '000007a12000057801000108',
      12 + (358 + 15) * 1404,
    ]);
    const without = (packets) =>
      work.write('lossy.fec', Buffer.concat([file.subarray(0, 12), file.subarray(12 + packets * 1404)]));
    without(10);
    await run('a', 'fec decode lossy.fec --out o.bin');
    expect(isBack('o.bin')).toBe(true);
    expect((await run('a', 'receive lossy.fec --out out/')).json).toMatchObject({
      format: 'raw RaptorQ',
      error: { code: 'unverified' },
    });
    without(20);
    expect(await run('a', 'fec decode lossy.fec --out p.bin')).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/block 0 needs 5 more/),
    });
    expect(work.exists('p.bin')).toBe(false);
    await run('a', 'fec decode lossy.fec --partial --out p.bin');
    expect(JSON.parse(work.read('p.bin.gaps.json')).gaps).toEqual([{ offset: 0, length: 28_000 }]);

    const layout =
      '--symbol-size 8 --oti-bits 24,0,0,4,0,0 --oti-in-packets --block-bits 1 --symbol-id-bits 15 --check-bits 12 --trim-bits 20 --numbering npm';
    expect((await run('a', `fec encode data ${layout} --out s.fec`)).json.sourceBlocks).toBe(2);
    await run('a', `fec decode s.fec ${layout} --out s.bin`);
    expect(isBack('s.bin')).toBe(true);
  },
);

test(
  'chunks are recognised in their dialect, marked unsigned, and never pass for a named sender',
  LONG,
  async () => {
    const { work, run, isBack } = setUp(1200);
    await run(
      'a',
      'chunk data --magic beef --format-version 7 --byte-order little --first-index 1 --out codes/',
    );
    expect((await run('b', 'receive codes/ --out out/')).status).toBe(4);
    expect((await run('b', `receive codes/ --unverified --from ${'a'.repeat(40)} --out out/`)).status).toBe(
      4,
    );
    expect(work.exists('out')).toBe(false);
    const { json } = await run('b', 'receive codes/ --unverified --out out/');
    expect(json).toMatchObject({
      verdict: 'unverified',
      magic: 'beef',
      version: 7,
      byteOrder: 'little',
      firstIndex: 1,
    });
    expect(isBack(`out/${filesUnder(work.path('out'))[0]}`)).toBe(true);
  },
);
