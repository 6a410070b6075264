import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { expectLicensed, parseNotices } from '../support/notices.ts';
import { ROOT } from '../support/stand-in.ts';
import { filesUnder } from '../support/workspace.ts';

const trees = inject('trees');

for (const platform of ['linux', 'windows']) {
  test.skipIf(!trees[platform])(
    `the ${platform} tree has its licences beside the program, with a text for each package in it`,
    () => {
      const read = (path) => fs.readFileSync(join(trees[platform], path), 'utf8');
      const text = read('THIRD-PARTY-NOTICES.txt');
      expect(read('LICENSE.txt')).toBe(fs.readFileSync(join(ROOT, 'LICENSE'), 'utf8'));
      expect(read('resources/app/dist/THIRD-PARTY-NOTICES.txt') === text).toBe(true);
      expect(read('resources/app/dist/renderer/licences.txt').endsWith(text)).toBe(true);

      const packages = filesUnder(join(trees[platform], 'resources/app/node_modules'))
        .filter((file) => /(^|node_modules\/)(@[^/]+\/)?[^/]+\/package\.json$/.test(file))
        .map((file) => JSON.parse(read(`resources/app/node_modules/${file}`)))
        // The notice of @matrixai/quic covers each platform's addon.
        .map(({ name, version }) => `${name.replace(/(?<=\/quic)-\w+-x64$/, '')} ${version}`);
      expect(packages.length).toBeGreaterThan(8);
      expectLicensed(parseNotices(text), [...packages, 'electron', 'libvips', 'quiche', 'BoringSSL']);
    },
  );
}
