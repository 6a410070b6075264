import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { randomBytes } from '../../support/data.ts';
import { cover } from '../../support/pictures.ts';
import { LONG } from '../../support/tags.ts';
import { workspace } from '../../support/workspace.ts';

const OFFLINE = ['unshare', '--map-root-user', '--net'];
const canGoOffline = spawnSync(OFFLINE[0], [...OFFLINE.slice(1), 'true']).status === 0;

test('every command has help with an example of itself', LONG, async () => {
  const work = workspace();
  const seen = [];
  async function visit(command) {
    const { status, stdout } = await work.start('home', [...command, '--help']).finished;
    expect(status).toBe(0);
    expect(stdout.split('Example:')[1], command.join(' ')).toContain(['aldis', ...command].join(' '));
    seen.push(command.join(' '));
    const listed = /^Commands:\n((?: .*\n)+)/m.exec(stdout)?.[1] ?? '';
    for (const [, name] of listed.matchAll(/^ {2}(\w+)/gm))
      if (name !== 'help') await visit([...command, name]);
  }
  await visit([]);
  expect(seen).toEqual(expect.arrayContaining(['show', 'key trust', 'fec decode']));
});

test('with no network at all, not even loopback, every other carrier works', LONG, async ({ skip }) => {
  skip(!canGoOffline, 'network namespaces cannot be made here');
  const work = workspace();
  const { path } = work;
  const data = work.write('data', randomBytes(3000));
  await cover(200, 200).toFile(path('cover.png'));
  const run = async (home, ...args) => {
    const { status, stderr } = await work.start(home, args, OFFLINE).finished;
    expect(status, stderr).toBe(0);
  };
  for (const [carrier, ...command] of [
    ['frames', 'show', data, '--seconds', 0.3],
    ['a.pdf', 'print', data],
    ['a.png', 'hide', data, '--cover', path('cover.png')],
    ['a.aldis', 'pack', data],
  ]) {
    await run('sender', ...command, '--out', path(carrier));
    await run(`home-${carrier}`, 'receive', path(carrier), '--out', path(`out-${carrier}`));
    expect(work.read(`out-${carrier}/data`)).toEqual(work.read('data'));
  }
  await run('sender', 'check', path('a.pdf'));
  await run('sender', 'dot', 'attest', data, '--out', path('attest.png'));
  await run('sender', 'inspect', path('attest.png'));
  await run('sender', 'fec', 'encode', data, '--out', path('a.fec'));
  await run('sender', 'chunk', data, '--out', path('chunks.pdf'));
  await run('sender', 'key', 'show');
  await run('sender', 'inbox', 'list');
  await run('sender', 'history');
});
