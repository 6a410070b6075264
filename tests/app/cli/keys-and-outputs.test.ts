// A secret goes to whom it was meant for, is left nowhere else, and is never written over.

import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { resolveKeyArgument } from '../../../app/cli/key-argument.ts';
import { DiskStation } from '../../../app/main/system/disk-station.ts';
import { CLI, startProgram } from '../../../bench/harness.ts';
import { fingerprintOf } from '../../../core/identity/fingerprint.ts';
import { encodeKeyCard } from '../../../core/identity/key-text.ts';
import { alice, mallory } from '../../support/parcels.ts';
import { LONG } from '../../support/tags.ts';
import { describeTree, filesUnder, workspace } from '../../support/workspace.ts';

const [ALICE, MALLORY] = [alice, mallory].map((identity) => ({
  card: encodeKeyCard(identity, 'x'),
  fingerprint: fingerprintOf(identity.publicKeys),
}));
const canMount = spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'tmpfs', '/mnt']).status === 0;
const modeOf = (path) => fs.statSync(path).mode & 0o777;

/** Runs the command in the workspace, so that bare names are files there. */
const runIn = (work, ...args) =>
  startProgram([process.execPath, CLI, ...args], { ALDIS_HOME: work.path('home') }, work.path()).finished;

test('a name means one key for --to, --from and trust, or is refused; the recipients are printed', async () => {
  const work = workspace();
  const station = new DiskStation(work.path('home'));
  await station.keyring.contacts.trust(alice.publicKeys, 'Vault');
  for (const name of ['Vault', ALICE.fingerprint]) work.write(name, MALLORY.card);
  for (const args of [
    ['pack', '--text', 'x', '--to', ALICE.fingerprint, '--out', 'p.aldis'],
    ['receive', 'p.aldis', '--from', 'Vault', '--out', 'out'],
    ['key', 'trust', 'Vault', 'Other'],
  ])
    expect(await runIn(work, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/is ambiguous/),
    });
  await expect(
    resolveKeyArgument(station, work.write('two', `${ALICE.card}\n${MALLORY.card}\n`)),
  ).rejects.toThrow(/two”: There are 2 keys/);
  expect(
    (await resolveKeyArgument(station, work.write('twice', `${ALICE.card}\n> ${ALICE.card}`))).fingerprint,
  ).toBe(ALICE.fingerprint);

  // A namesake that holds no key is no rival.
  work.write('Vault', 'what is being sent');
  const { stdout, stderr } = await runIn(
    work,
    'pack',
    'Vault',
    '--to',
    'Vault',
    '--to',
    `./${ALICE.fingerprint}`,
    '--out',
    'p.aldis',
    '--json',
  );
  expect(JSON.parse(stdout).recipients.map(({ fingerprint }) => fingerprint)).toEqual([
    ALICE.fingerprint,
    MALLORY.fingerprint,
  ]);
  expect(stderr).toMatch(/Encrypted to your contact “Vault”, \w{4} .*\nEncrypted to an UNKNOWN key/);
});

test(
  'a damaged identity is reported and never used, and a backup replaces it without losing it',
  LONG,
  async () => {
    const work = workspace();
    const passphrase = ['--passphrase-file', work.write('pass', 'correct horse')];
    const { fingerprint } = (
      await work.aldis('a', ['key', 'export', ...passphrase, '--out', work.path('backup')])
    ).json;
    const good = String(work.read('a/keys/identity.json'));
    const damages = [
      ['', /cannot be understood/],
      [
        good.replace(/"seed": "./, (start) => start.slice(0, -1) + (start.endsWith('0') ? '1' : '0')),
        /private key does not match/,
      ],
      [good.replace('ALDIS-KEY-1:', 'ALDIS-KEY-1:AAAAAAAA'), /cannot be understood/],
    ];
    for (const [damaged, cause] of damages) {
      work.write('a/keys/identity.json', damaged);
      expect(await work.aldis('a', ['pack', '--text', 'x', '--out', work.path('p.aldis')])).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(cause),
      });
      expect(
        (await work.aldis('a', ['key', 'import', work.path('backup'), ...passphrase])).json.fingerprint,
      ).toBe(fingerprint);
    }
    expect(
      filesUnder(work.path('a/keys/damaged')).map((name) => String(work.read(`a/keys/damaged/${name}`))),
    ).toEqual(damages.map(([text]) => text));
  },
);

test('no output replaces a key, a backup, an input or a pipe', LONG, async () => {
  const work = workspace();
  for (const name of [
    'docs/report.pdf',
    'frames/frame-0000001.png',
    'codes/code-00001.png',
    'pass',
    'x.gaps.json',
  ])
    work.write(name, name);
  work.write('alice.key', ALICE.card);
  work.write(
    'both.txt',
    `${ALICE.card}\n${fs.readFileSync(new URL('../../golden/v1/backup.age', import.meta.url))}`,
  );
  work.write('utf16.txt', Buffer.from(`\ufeff${work.read('both.txt')}`, 'utf16le'));
  execFileSync('mkfifo', [work.path('pipe')]);
  fs.linkSync(work.path('pass'), work.path('pass-link'));
  await runIn(work, 'key', 'show');
  const snapshot = () =>
    ['docs', 'frames', 'codes', 'pass', 'both.txt', 'utf16.txt', 'alice.key', 'home/keys'].map((name) =>
      describeTree(work.path(name)),
    );
  const before = snapshot();
  for (const [line, reason] of [
    ['key export --out home/keys/identity.json', /is private/],
    ['key export --out both.txt', /private key or its backup/],
    ['pack pass --out utf16.txt', /private key or its backup/],
    ['print docs --out docs/report.pdf', /inside a folder/],
    ['pack docs --key-passphrase-file pass --out pass-link', /one of the input files/],
    ['pack docs --to alice.key --out alice.key', /one of the input files/],
    ['show frames --out frames', /inside a folder/],
    ['chunk codes/code-00001.png --out codes/', /one of the input files/],
    ['fec decode x.gaps.json --partial --out x', /one of the input files/],
    ['pack docs --out pipe', /a pipe or a device/],
    ['fec encode pass --out /dev/null', /a pipe or a device/],
    ['pack home/keys/identity.json --out p.aldis', /is private/],
  ])
    expect(await runIn(work, ...line.split(' ')), line).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(reason),
    });
  expect([snapshot(), fs.statSync(work.path('pipe')).isFIFO()]).toEqual([before, true]);
});

test('an unencrypted output of a private file is private, by every carrier', LONG, async () => {
  const work = workspace();
  fs.chmodSync(work.write('secret', 'secret'), 0o600);
  fs.chmodSync(work.write('public', 'public'), 0o644);
  for (const [line, made] of [
    ['pack secret --out a.aldis', 'a.aldis'],
    ['print secret --out a.pdf', 'a.pdf'],
    ['show secret --size 600x600 --out frames', 'frames/frame-0000001.png'],
    ['dot wrap secret --out a.dot', 'a.dot'],
    ['fec encode secret --out a.fec', 'a.fec'],
    ['chunk secret --out codes/', 'codes/code-00001.png'],
  ]) {
    await runIn(work, ...line.split(' '));
    expect(modeOf(work.path(made)), line).toBe(0o600);
  }
  await runIn(work, 'pack', 'public', '--out', 'b.aldis');
  expect(modeOf(work.path('b.aldis'))).toBe(0o666 & ~process.umask());
});

test('large standard input is never on the disk in the clear, and still arrives', LONG, async () => {
  const work = workspace();
  const input = Buffer.alloc(40_000_000, 'TOPSECRET');
  const { publicKey } = (await work.aldis('b', ['key', 'show'])).json;
  const { child, finished } = work.start('a', [
    'pack',
    '-',
    '--to',
    publicKey,
    '--out',
    work.path('p.aldis'),
  ]);
  child.stdin.write(input);
  const spilled = () => filesUnder(work.path('a/outbox')).map((name) => work.read(`a/outbox/${name}`));
  await expect.poll(() => spilled()[0]?.length).toBeGreaterThan(35_000_000);
  expect(spilled()[0].includes('TOPSECRET')).toBe(false);
  child.stdin.end();
  await finished;
  await work.aldis('b', ['receive', work.path('p.aldis'), '--out', work.path('out')]);
  expect(work.read('out/stdin').equals(input)).toBe(true);
});

test.skipIf(!canMount)(
  'a save to another disk is cleared up when the terminal closes, or else once the disk allows',
  LONG,
  async () => {
    const work = workspace();
    const [disk, away] = ['disk', 'away'].map((name) => fs.mkdirSync(work.path(name), { recursive: true }));
    const mount = (...args) => execFileSync('mount', args);
    mount('-t', 'tmpfs', '-o', 'size=400m', 'tmpfs', away);
    mount('--bind', away, disk);
    onTestFinished(() => void spawnSync('umount', ['-l', disk, away]));
    fs.truncateSync(work.write('big', ''), 300_000_000);
    await work.aldis('a', ['pack', work.path('big'), '--out', work.path('p.aldis')]);
    async function interrupt(signal) {
      const { child, finished } = work.start('b', ['receive', work.path('p.aldis'), '--out', disk]);
      while (
        child.exitCode === null &&
        !fs.readdirSync(disk).some((name) => fs.existsSync(`${disk}/${name}/big`))
      )
        await sleep(2);
      child.kill(signal);
      await finished;
    }
    await interrupt('SIGHUP');
    expect(fs.readdirSync(disk)).toEqual([]);

    await interrupt('SIGKILL');
    mount('-o', 'remount,ro,bind', disk);
    expect(await work.aldis('b', ['inbox'])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/perhaps decrypted, in .*disk/),
    });
    execFileSync('umount', [disk]);
    expect((await work.aldis('b', ['inbox'])).status).toBe(0);
    mount('--bind', away, disk);
    await work.aldis('b', ['inbox']);
    expect([fs.readdirSync(disk), filesUnder(work.path('b/inbox/staging'))]).toEqual([[], []]);
  },
);
