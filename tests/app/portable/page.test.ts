import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { packTar } from 'modern-tar';
import { expect, onTestFinished, test } from 'vitest';
import { bundledPath } from '../../../app/main/system/bundled.ts';
import { encodeKeyCard } from '../../../core/identity/key-text.ts';
import { encodeRecords } from '../../../core/parcel/packet-stream.ts';
import { UNCLOSED_FRAME_ERROR } from '../../support/browser.ts';
import { randomBytes, same } from '../../support/data.ts';
import { alice, asBlock, fileOf, pack, packetsOf, signTar } from '../../support/parcels.ts';
import { cover } from '../../support/pictures.ts';
import { GOLDEN_PASSPHRASE, golden, openPortable } from '../../support/portable.ts';
import { LONG } from '../../support/tags.ts';
import { filesUnder, lacks, workspace } from '../../support/workspace.ts';

test('`aldis page` writes one file that saves a parcel, keeps its key and progress, and can reach no network', async () => {
  const work = workspace();
  const { json } = await work.aldis('home', ['page', '--out', work.path('aldis.html')]);
  const written = work.read('aldis.html');
  expect(same(written, fs.readFileSync(bundledPath('aldis.html')))).toBe(true);
  expect(json.sha256).toBe(createHash('sha256').update(written).digest('hex'));

  const content = randomBytes(200_000);
  const [data, manifest] = await pack({ 'report.bin': content });
  const app = await openPortable();
  const fingerprint = await app.fingerprint();
  await app.see(/any other HTML file that you open here could take it/);
  await app.receive(
    work.write('a.aldis', encodeRecords([...packetsOf(manifest), ...packetsOf(data, 0, 0.6)])),
  );
  await app.see(/^Read it. About .* more is needed/);
  await app.page.reload();
  expect(await app.fingerprint()).toBe(fingerprint);
  await app.receive(work.write('b.aldis', encodeRecords(packetsOf(data, 2, 2.45))));
  await app.see('Verified intact, but from an unknown key');
  const saved = await app.download('Save');
  expect([saved.name, same(fs.readFileSync(saved.path), content)]).toEqual(['report.bin', true]);
  await app.button('I have it').click();
  await app.see('Saved 1 item');
  expect(app.faults).toEqual([]);

  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests))).on('upgrade', (_, socket) =>
    socket.end(String(++requests)),
  );
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  const outcomes = await app.page.evaluate(async (url) => {
    const loading = (element) =>
      new Promise((resolve, reject) =>
        document.body.append(
          Object.assign(element, { onload: resolve, onerror: reject, src: url, href: url }),
        ),
      );
    const worker = new Worker(
      URL.createObjectURL(
        new Blob([
          `fetch('${url}', { mode: 'no-cors' }).then(() => postMessage(true), () => postMessage(false))`,
        ]),
      ),
    );
    const tries = [
      fetch(url, { mode: 'no-cors' }),
      loading(new Image()),
      loading(document.createElement('script')),
      new Promise((resolve, reject) =>
        Object.assign(new WebSocket(url.replace('http', 'ws')), { onopen: resolve, onerror: reject }),
      ),
      new Promise((resolve, reject) =>
        Object.assign(worker, { onmessage: ({ data }) => (data ? resolve() : reject()) }),
      ),
    ];
    return (await Promise.allSettled(tries)).map(({ status }) => status);
  }, `http://127.0.0.1:${server.address().port}/`);
  expect([new Set(outcomes), requests]).toEqual([new Set(['rejected']), 0]);
  expect(app.faults.splice(0).join()).toContain('Content Security Policy');
});

test.skipIf(lacks('unzip'))(
  'it opens every golden file but the PDFs, which it says that it cannot',
  LONG,
  async () => {
    const work = workspace();
    const app = await openPortable();
    async function expectPapers(top = 'papers') {
      const { name, path } = await app.download('Save as a zip');
      fs.rmSync(work.path('out'), { recursive: true, force: true });
      execFileSync('unzip', ['-q', path, '-d', work.path('out')], {
        env: { ...process.env, LC_ALL: 'C.UTF-8' },
      });
      expect(name).toBe(`${top}.zip`);
      expect(work.read(`out/${top}/key.bin`)).toEqual(fs.readFileSync(golden('key.bin')));
      expect([String(work.read(`out/${top}/遺言/وصية.txt`)), work.read(`out/${top}/empty`).length]).toEqual([
        'my last will\n',
        0,
      ]);
      expect(fs.readdirSync(work.path('out', top, 'nothing'))).toEqual([]);
      await app.button('I have it').click();
      await app.button('I have it').waitFor({ state: 'detached' });
    }
    for (const files of [
      filesUnder(golden('screen')).map((name) => `screen/${name}`),
      ['dense-scan.png'],
      ['picture.png'],
    ]) {
      await app.receive(...files.map(golden));
      await expectPapers();
    }
    await app.receive(golden('blocks.aldis'));
    await expectPapers('big-papers');
    await app.receive(golden('passphrase.aldis'));
    await app.open(GOLDEN_PASSPHRASE);
    await expectPapers();
    await app.receive(golden('picture-passphrase.png'));
    await app.page.getByLabel('Passphrase of the picture').fill(GOLDEN_PASSPHRASE);
    await app.button('Look again').click();
    await expectPapers();

    await app.goTo('Keys');
    await app.pick(golden('public.key'), 'Open a key file');
    await app.page.getByLabel('Your name for them').fill('Golden');
    await app.button('They match: trust it').click();
    await app.pick(golden('backup.age'), 'Restore');
    await app.page.getByLabel('Passphrase of the backup').fill(GOLDEN_PASSPHRASE);
    await app.dialog().getByRole('button', { name: 'Restore' }).click();
    await app.see('Your identity is restored');
    await app.receive(golden('to-key.aldis'));
    await app.see('Golden');
    await app.download('Save as a zip');
    await app.button('I have it').click();
    await app.receive(golden('tiny.aldis'));
    await expect.poll(() => app.page.getByLabel('Received text').inputValue()).toBe('a short secret');
    await app.receive(golden('standard.pdf'));
    await app.see('this page does not read PDFs');
  },
);

test(
  'damaged, forged and oversized input gets the command’s answers, and nothing is offered',
  LONG,
  async () => {
    const work = workspace();
    const app = await openPortable();
    const [tiny] = await pack({ a: 'a' });
    const tar = await packTar([{ header: { name: 'a', size: 4 }, body: 'abcd' }]);
    const huge = Buffer.from(await cover(8, 8).png().toBuffer());
    for (const at of [16, 20]) huge.writeUInt32BE(20_000, at);
    for (const [name, bytes, answer] of [
      ['empty.aldis', '', 'it is empty'],
      ['noise.aldis', randomBytes(5000), 'is Aldis’s data'],
      ['plain.png', await cover(80, 80).png().toBuffer(), 'No QR code could be read in 1 image'],
      ['forged.aldis', fileOf([asBlock('manifest', tiny.read().with(170, 0))]), 'signature'],
      ['more.aldis', fileOf(await signTar(tar, 1, { streamSize: 512 })), 'does not hold'],
      ['hash.aldis', fileOf(await signTar(tar.with(512, 0), 1, { joinedHash: '00'.repeat(32) })), 'SHA-256'],
    ]) {
      const path = work.write(name, bytes);
      const { message } = (await work.aldis(`${name}-home`, ['receive', path, '--out', work.path('out')]))
        .json.error;
      expect(message).toContain(answer);
      await app.receive(path);
      await app.see(message.replace(/^Cannot read “.*?”/, '').replace(' Nothing was saved.', ''));
      expect(await app.button('Save').count()).toBe(0);
    }
    await app.receive(work.write('huge.png', huge));
    await app.see('the limit is 300 megapixels');
    await app.receive(
      work.write(
        'large.aldis',
        fileOf((await signTar(tar.with(513, 0), 1, { streamSize: 301e6 })).slice(-1)),
      ),
    );
    await app.see(/The transfer is 301 MB, and the limit here is 300 MB/);
  },
);

test.skipIf(lacks('unzip'))('a hostile parcel’s zip stays in its folder', LONG, async () => {
  const work = workspace();
  const file = (name) => ({ header: { name, size: 4, mode: 0o4755 }, body: 'evil' });
  const entries = [
    file('../up'),
    file('/root'),
    file('d/..\\back'),
    file('d/A'),
    file('d/a'),
    { header: { name: 'd/l', size: 0, type: 'symlink', linkname: '/' } },
  ];
  const app = await openPortable();
  await app.receive(work.write('p.aldis', fileOf(await signTar(await packTar(entries), entries.length))));
  const { path } = await app.download('Save as a zip');
  expect(
    String(execFileSync('unzip', ['-Z1', path]))
      .trim()
      .split('\n'),
  ).toEqual(['d/', 'd/.._back', 'd/A', 'd/a (2)']);
  await app.see('5 notes');
});

test(
  'where storage is refused it says so and works from memory, and a share sheet is offered',
  LONG,
  async () => {
    const work = workspace();
    const app = await openPortable({
      before: () => {
        IDBFactory.prototype.open = () => {
          throw new DOMException('Denied', 'SecurityError');
        };
        // The real one wants a tap, which lasts only moments. This one is always too late the first time.
        let tries = 0;
        navigator.canShare = ({ files }) => files.every((file) => file instanceof File);
        navigator.share = async ({ files: [file] }) => {
          if (tries++ === 0 || !navigator.userActivation.isActive)
            throw new DOMException('No tap', 'NotAllowedError');
          globalThis.shared = [file.name, file.type, await file.text()];
        };
      },
    });
    await app.see('it works from memory');
    await app.receive(work.write('p.aldis', fileOf(await pack({ 'note.txt': 'words' }))));
    await app.button('Share').click();
    await app.see('Tap Share again');
    await app.audit('page-memory');
    await app.button('Share').click();
    await app.see('the app that you chose');
    expect(await app.page.evaluate(() => globalThis.shared)).toEqual(['note.txt', 'text/plain', 'words']);
  },
);

test('its lock holds over a reload, and its backup restores in the command', LONG, async () => {
  const work = workspace();
  const app = await openPortable();
  const fingerprint = await app.fingerprint();
  const fill = async () => {
    await app.dialog().waitFor();
    for (const field of await app.dialog().locator('[type=password]').all())
      await field.fill('a long passphrase');
  };
  await app.button('Back up').click();
  await fill();
  const { path } = await app.download('Download');
  const restored = await work.aldis('home', [
    'key',
    'import',
    path,
    '--passphrase-file',
    work.write('pass', 'a long passphrase'),
  ]);
  expect(restored.json.fingerprint).toBe(fingerprint);
  await app.button('Set a passphrase').click();
  await fill();
  await app.button('Lock').click();
  await app.see('now has a passphrase');
  await app.page.reload();
  await app.goTo('Keys');
  await app.see('has a passphrase, and is locked');
});

test('it runs the self-test, and salvages what has arrived whole', LONG, async () => {
  const app = await openPortable({ excuses: UNCLOSED_FRAME_ERROR });
  await app.goTo('Receive');
  await app.button('Run a self-test').click();
  await app.see('The self-test passed');
  await app.page.locator('.count').waitFor({ state: 'detached' });

  const files = { first: randomBytes(1000), second: randomBytes(3_000_000, 2) };
  const blocks = await pack(files);
  await app.receive(
    workspace().write(
      'part.aldis',
      fileOf(
        blocks.toSpliced(
          blocks.findLastIndex(({ role }) => role === 'data'),
          1,
        ),
      ),
    ),
  );
  await app.see(/^Read it/);
  await app.goTo('Inbox');
  await app.button('Salvage').click();
  const [download] = await Promise.all([
    app.page.waitForEvent('download'),
    app.dialog().getByRole('button', { name: 'Salvage' }).click(),
  ]);
  expect(same(fs.readFileSync(await download.path()), files.first)).toBe(true);
  await app.see('1 missing file');
});

test(
  'it pairs with a key that is given to Receive, downloads what that contact sends, and sends again',
  LONG,
  async () => {
    const work = workspace();
    const app = await openPortable();
    await app.receive(work.write('ann.key', encodeKeyCard(alice, 'Ann')));
    await app.button('Pair').click();
    await app.button('They match: trust it').click();
    await app.goTo('Keys');
    await app.page.getByLabel('Save what Ann sends').check();
    await app.receive(work.write('noise.png', 'not a picture'));
    await app.see('Cannot read “noise.png”');
    const downloading = app.page.waitForEvent('download');
    await app.receive(work.write('note.aldis', fileOf(await pack({ 'note.txt': 'from Ann' }))));
    expect(fs.readFileSync(await (await downloading).path(), 'utf8')).toBe('from Ann');

    await app.goTo('Send');
    await app.pick(work.write('reply.txt', 'to Ann'));
    await app.button('Start sending').click();
    await app.page.getByRole('timer').getByText('0:01').waitFor();
    await app.page.keyboard.press('Escape');
    await app.button('Send something else').click();
    await app.goTo('Inbox');
    await app.see('note.txt');
    await app.button('Send again').click();
    await app.button('Remove reply.txt').waitFor();
  },
);
