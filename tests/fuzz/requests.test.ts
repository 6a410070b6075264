import { mkdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { requestSchemas } from '../../app/contract/requests.ts';
import { Connection } from '../../app/main/service/connection.ts';
import { Station } from '../../app/main/station.ts';
import { hex } from '../support/data.ts';
import { fuzz, fuzzOptions, mutate, pickFrom } from '../support/fuzzing.ts';
import { pack, packetsOf } from '../support/parcels.ts';
import { workspace } from '../support/workspace.ts';

/** Valid requests to these would use the network or, by design, take seconds. */
const LEFT_OUT = /^(net\.|selfTest\.|doctor\.)/;
const PROGRAMMING_ERROR = /undefined|null|is not a function|is not iterable/;

test('every request gets an answer in words, and none holds the private key', fuzzOptions, async () => {
  const work = workspace();
  mkdirSync(work.path('files'));
  const station = new Station(work.path('home'));
  const host = {
    kind: 'browser',
    defaultFolder: work.path('files'),
    choosePaths: async () => null,
    reveal: () => undefined,
    setActivity: () => undefined,
  };
  const waiting = new Map();
  const connection = new Connection(station, host, (message) => {
    if (!('progress' in message)) waiting.get(message.id)?.(message);
  });
  onTestFinished(() => connection.close().then(() => station.close()));
  let calls = 0;
  const call = (method, params) =>
    new Promise((resolve) => {
      waiting.set(++calls, resolve);
      connection.receive({ call: calls, method, params });
    });
  await work.aldis('home', ['key', 'show']);
  const { seed } = JSON.parse(work.read('home/keys/identity.json')).secret;

  const [packet] = packetsOf((await pack({ a: 'a' }))[0]);
  const methods = Object.keys(requestSchemas).filter((method) => !LEFT_OUT.test(method));
  const { accepted } = await fuzz(3000, async (random) => {
    // Every string that could pass for a path lies inside the workspace.
    const path = work.path('files', hex(mutate(Buffer.from('name'), random)));
    const plain = [null, true, false, 0, 1, -1, 2 ** 53, Number.NaN, '', path, [], {}, [path]];
    const value = (field) =>
      pickFrom(
        {
          id: ['0'.repeat(24)],
          fingerprint: ['0'.repeat(40)],
          codes: [[mutate(packet, random)]],
          passphrase: [0, ''],
        }[field] ?? plain,
        random,
      );
    const method = pickFrom(methods, random);
    const fields = Object.keys(requestSchemas[method].shape ?? {}).filter(() => random() < 0.9);
    const params = Object.fromEntries(fields.map((field) => [field, value(field)]));
    connection.receive(pickFrom([...plain, { cancel: calls }, { call: 0.5, method }], random));
    const reply = await call(
      random() < 0.02 ? pickFrom(['__proto__', 'constructor'], random) : method,
      random() < 0.1 ? pickFrom(plain, random) : params,
    );
    expect(JSON.stringify(reply)).not.toContain(seed);
    if (reply.failure && reply.failure.code !== 'usage')
      expect(reply.failure.message, method).not.toMatch(PROGRAMMING_ERROR);
    return !reply.failure;
  });
  expect(accepted).toBeGreaterThan(100);
});
