import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openApp } from '../../support/browser.ts';
import { randomBytes, same } from '../../support/data.ts';
import { camerasOn, faceEachOther } from '../../support/facing-cameras.ts';
import { openPortable } from '../../support/portable.ts';
import { LONG } from '../../support/tags.ts';
import { workspace } from '../../support/workspace.ts';

test('the app and the page face each other: they send both ways with receipts, and pair', LONG, async () => {
  const work = workspace();
  const viewport = { width: 864, height: 486 };
  const [app, page] = await Promise.all([
    openApp(work.path('home'), { viewport }),
    openPortable({ viewport }),
  ]);
  await faceEachOther(app, page);

  const content = randomBytes(20_000);
  await app.pick(work.write('will.bin', content));
  await page.goTo('Receive');
  for (const end of [app, page]) {
    await end.button('Face to face').click();
    await end.button('Show the codes').click();
    await end.see(end === app ? 'No reply, so it sends one way' : 'Anyone who sees this screen');
  }
  await app.see('Received by an unknown key');
  await app.audit('face-received');
  await page.see('Verified intact, but from an unknown key');
  await page.dialog().waitFor({ state: 'detached' });
  expect(same(readFileSync((await page.download(/^Save/)).path), content)).toBe(true);
  await app.button(/^Done/).click();
  const [{ receipt }, ...others] = (await work.aldis('home', ['history'])).json.history;
  expect([receipt.signer, others]).toEqual([await page.fingerprint(), []]);

  await app.goTo('Keys');
  for (const end of [app, page]) await end.button('Pair face to face').click();
  for (const end of [app, page]) await end.see('these same two fingerprints');
  const compared = ({ dialog }) => dialog().locator('.fingerprint').allTextContents();
  expect(await compared(app)).toEqual(await compared(page));
  expect([await camerasOn(app), await camerasOn(page)]).toEqual([['user'], ['user']]);
  await page.audit('face-pairing');
  for (const [end, name] of [
    [app, 'Phone'],
    [page, 'Vault'],
  ]) {
    await end.page.getByLabel('Your name for them').fill(name);
    await end.button('They match: pair').click();
    await end.dialog().waitFor({ state: 'detached' });
  }

  await page.goTo('Send');
  await page.page.getByLabel('Or type or paste a message').fill('it arrived');
  await page.button('Send this text').click();
  await page.page.getByLabel('Whose receipt').selectOption({ index: 1 });
  await app.goTo('Receive');
  await app.button('Face to face').click();
  await app.see('turn the two screens');
  await app.audit('face-answering');
  await page.button('Face to face').click();
  await page.see('Received by Vault');
  await app.see('Verified: from your contact Phone');
  expect(await app.page.getByLabel('Received text').inputValue()).toBe('it arrived');
  await app.dialog().waitFor({ state: 'detached' });
  await expect.poll(async () => [...(await camerasOn(app)), ...(await camerasOn(page))]).toEqual([]);
});
