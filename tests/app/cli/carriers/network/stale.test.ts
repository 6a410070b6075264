import { expect, test } from 'vitest';
import { LONG } from '../../../../support/tags.ts';
import { workspace } from '../../../../support/workspace.ts';

test.skipIf(process.platform !== 'linux')(
  'an update passes over a stale offer, and waits for a newer',
  LONG,
  async () => {
    const work = workspace();
    const link = ['--interface', 'lo', '--name', `stale-${process.pid}`];
    const cast = async (text) => {
      const sender = work.start('a', ['cast', '--text', text, ...link, '--seconds', 200]);
      await sender.printed(/Sharing/);
      return sender;
    };
    await cast('old');
    await work.aldis('a', ['pack', '--text', 'applied', '--out', work.path('applied.aldis')]);
    await work.aldis('b', ['receive', work.path('applied.aldis'), '--out', work.path('out')]);
    const listener = work.start('b', [
      'listen',
      ...link,
      '--update',
      '--out',
      work.path('out'),
      '--timeout',
      200,
    ]);
    await listener.printed(/older than the last one applied.*Waiting for a newer/);
    expect(work.read('out/message.txt').toString()).toBe('applied');
    await cast('new');
    expect([(await listener.finished).status, work.read('out/message.txt').toString()]).toEqual([0, 'new']);
  },
);
