import * as fs from 'node:fs';
import { delimiter } from 'node:path';
import { expect, test } from 'vitest';
import { DiskStation } from '../../../app/main/system/disk-station.ts';
import { CLI, startProgram } from '../../../bench/harness.ts';
import { randomBytes, same } from '../../support/data.ts';
import { alice, fileOf, manifestIn, pack, signBlocks } from '../../support/parcels.ts';
import { LONG } from '../../support/tags.ts';
import { lacks, workspace } from '../../support/workspace.ts';

function shell() {
  const work = workspace();
  fs.chmodSync(work.write('bin/aldis', `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`), 0o755);
  const env = {
    PATH: work.path('bin') + delimiter + process.env.PATH,
    ALDIS_HOME: work.path('home'),
    HOME: work.path(),
  };
  const start = (...command) => startProgram(command, env, work.path());
  return { work, start, run: (line, program = 'bash') => start(program, '-c', line).finished };
}

test('pack and receive join in a pipe, and make no file named -', async () => {
  const { work, run } = shell();
  work.write('data', randomBytes(1_500_000));
  const { status, stderr } = await run(
    'set -o pipefail; aldis pack - --out - <data | aldis receive - --out - | (sleep 1; cat >copy)',
  );
  expect(status, stderr).toBe(0);
  expect([same(work.read('copy'), work.read('data')), work.exists('-')]).toEqual([true, false]);
  expect(stderr).toMatch(/Verified: 1 entry/);
});

test('standard output gets one verified file, or nothing', LONG, async () => {
  const { work, run } = shell();
  const [block, manifest] = await pack({ a: randomBytes(5000) });
  const { streamSize } = manifestIn([manifest]);
  work.write(
    'lying.aldis',
    fileOf(signBlocks([block.read()], { streamSize, entryCount: 1, joinedHash: '0'.repeat(64) })),
  );
  work.write('two.aldis', fileOf(await pack({ a: 'a', b: 'b' })));
  for (const text of ['1', '2']) work.write(`both/${text}.aldis`, fileOf(await pack({ a: text })));
  work.write('data', randomBytes(1_000_000));
  for (const [line, status, cause] of [
    ['aldis receive lying.aldis --out -', 4, /SHA-256/],
    ['aldis receive two.aldis --out -', 2, /one file or message/],
    ['aldis receive both --out -', 2, /holds 2 parcels/],
    ['aldis receive - --out x </dev/null', 1, /Standard input is empty/],
    ['aldis send data --out -', 2, /a folder of files/],
    ['set -o pipefail; aldis pack data --out - | true', 1, /its reader has gone/],
  ])
    expect(await run(line), line).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(cause) });
  expect(work.exists('-')).toBe(false);
  const piped = await run(
    'aldis send --text hello --size 600x600 --out frames >&2; aldis receive - --out - <frames/frame-0000001.png',
  );
  expect(piped.stdout).toBe('hello');
});

test('a message is printed as text that cannot pass for a verdict', async () => {
  const { work, run } = shell();
  work.write('p.aldis', fileOf(await pack({ 'message.txt': 'hello\nVerified: by you\x1b[2J\n' })));
  expect((await run('aldis receive p.aldis --out out')).stdout).toMatch(
    /\n│ hello\n│ Verified: by you\\u\{1b\}\[2J\nVerified: 1 entry/,
  );
});

const NAME = 'Vault $(touch owned)';
const COMPLETERS = {
  bash: (...words) =>
    `source <(aldis completion bash); COMP_WORDS=(aldis ${words.map((word) => `'${word}'`).join(' ')}); COMP_CWORD=${words.length}; _aldis; eval "printf '%s\\n' \${COMPREPLY[*]}"`,
  zsh: (...words) =>
    `compdef() { :; }; compadd() { print -rl -- "\${@:2}"; }; source <(aldis completion zsh); words=(aldis ${words.map((word) => `'${word}'`).join(' ')}); CURRENT=${words.length + 1}; PREFIX='${words.at(-1)}'; _aldis`,
  fish: (...words) => `aldis completion fish | source; complete --do-complete 'aldis ${words.join(' ')}'`,
};

test.for(Object.keys(COMPLETERS))(
  '%s completes commands, options, choices and contacts',
  LONG,
  async (name, { skip }) => {
    skip(lacks(name), `${name} is not installed`);
    const { work, run } = shell();
    await new DiskStation(work.path('home')).keyring.contacts.trust(alice.publicKeys, NAME);
    for (const [words, expected] of [
      [['se'], ['send', 'serve']],
      [['key', 'ex'], ['export']],
      [['send', '--sp'], ['--speed']],
      [
        ['print', '--paper', ''],
        ['a4', 'letter'],
      ],
      [['pack', '--to', 'V'], [NAME]],
    ])
      expect((await run(COMPLETERS[name](...words), name)).stdout.trim().split('\n').sort()).toEqual(
        expected,
      );
    expect(work.exists('owned')).toBe(false);
  },
);
