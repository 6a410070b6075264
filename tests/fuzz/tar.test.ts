import * as fs from 'node:fs';
import { join } from 'node:path';
import { packTar } from 'modern-tar';
import { expect, test } from 'vitest';
import { Extractor } from '../../app/main/system/saving/extract.ts';
import { sum } from '../../core/bytes.ts';
import { checkedEntries } from '../../core/parcel/unpack.ts';
import { Notes } from '../../core/station/notes.ts';
import { fuzz, fuzzOptions, mutate, pickFrom } from '../support/fuzzing.ts';
import { workspace } from '../support/workspace.ts';

const RECORD = 512;
const NAMES = ['d', 'd', 'e', 'up', 'file', 'FILE', '.', '..', '', 'CON', 'a:b', '遺言', 'x'.repeat(90)];
const TYPES = ['file', 'file', 'directory', 'directory', 'symlink', 'symlink', 'symlink', 'link', 'fifo'];

/** Few names, so that entries collide, and links lead through one another. */
function hostileEntries(random, outside) {
  const path = (names) =>
    Array.from({ length: 1 + Math.floor(random() * 3) }, () => pickFrom(names, random)).join('/');
  return Array.from({ length: 1 + Math.floor(random() * 12) }, () => {
    const type = pickFrom(TYPES, random);
    const body = type === 'file' ? 'text'.repeat(Math.floor(random() * 200)) : undefined;
    const name =
      random() < 0.05 ? join(outside, 'planted') : `${random() < 0.7 ? 'd/' : ''}${path(NAMES)}` || 'd';
    const linkname = random() < 0.1 ? outside : path(['..', '..', '.', 'd', 'e', 'up']);
    const mode = pickFrom([0o644, 0o755, 0o6777, 0], random);
    return { header: { name, type, linkname, mode, mtime: new Date(1e12), size: body?.length ?? 0 }, body };
  });
}

/** Changes one header, and repairs its checksum so that the header is still read. */
function withHeaderMutated(tar, random) {
  const starts = Array.from({ length: tar.length / RECORD }, (_, i) => i * RECORD).filter(
    (at) => tar.toString('latin1', at + 257, at + 262) === 'ustar',
  );
  const header = tar.subarray(pickFrom(starts, random)).subarray(0, RECORD);
  const [from, to] = pickFrom(
    [
      [0, 100],
      [100, 148],
      [156, 257],
      [345, 500],
    ],
    random,
  );
  header.set(mutate(header.subarray(from, to), random).subarray(0, to - from), from);
  header.fill(' ', 148, 156).write(
    `${sum([...header])
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return tar;
}

function treeOf(folder) {
  return fs.readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = fs.lstatSync(path);
    return [{ path, stats }, ...(stats.isDirectory() ? treeOf(path) : [])];
  });
}

test(
  'a hostile tar stream stays in its folder, and within what its manifest declared',
  fuzzOptions,
  async () => {
    const work = workspace();
    // The folder is deep, so that an entry which escapes it still lands in the workspace, even if the guards fail.
    const parent = work.path('1/2/3/4');
    const [root, outside] = [join(parent, 'root'), join(parent, 'outside')];
    fs.mkdirSync(outside, { recursive: true });
    const untouched = treeOf(work.path()).map(({ path }) => path);
    const seen = { files: 0, links: 0 };

    await fuzz(1200, async (random) => {
      const entries = hostileEntries(random, outside);
      const honest = Buffer.from(await packTar(entries));
      const tar = random() < 0.5 ? withHeaderMutated(honest, random) : honest;
      const declared = {
        streamSize: random() < 0.15 ? Math.floor(random() * 2 * tar.length) : tar.length,
        entryCount: random() < 0.15 ? Math.floor(random() * 2 * entries.length) : entries.length,
      };
      const windows = random() < 0.3;
      fs.mkdirSync(root);
      const extractor = new Extractor(
        root,
        { windows, foldsCase: windows, keepsModes: true, maxPathLength: 200 },
        new Notes(),
      );
      let count = 0;
      try {
        const pieces = Array.from({ length: tar.length / RECORD }, (_, i) =>
          tar.subarray(i * RECORD, (i + 1) * RECORD),
        );
        for await (const entry of checkedEntries(declared, pieces)) {
          count++;
          const before = entry.path.split('/').includes('..') && treeOf(root).length;
          await extractor.add(entry);
          // An entry with `..` in its path must be left out, and not merely renamed.
          if (before !== false) expect(treeOf(root), entry.path).toHaveLength(before);
        }
        await extractor.finish();
        expect([count, tar.length]).toEqual([declared.entryCount, declared.streamSize]);
        return true;
      } finally {
        extractor.close();
        const made = treeOf(root);
        const files = made.filter(({ stats }) => stats.isFile());
        const links = made.filter(({ stats }) => stats.isSymbolicLink());
        expect(count).toBeLessThanOrEqual(declared.entryCount);
        expect(sum(files.map(({ stats }) => stats.size))).toBeLessThanOrEqual(declared.streamSize);
        expect(files.filter(({ stats }) => stats.mode & 0o7000)).toEqual([]);
        for (const { path } of links.filter((link) => fs.existsSync(link.path))) {
          const top = join(root, path.slice(root.length + 1).split('/')[0]);
          expect(`${fs.realpathSync.native(path)}/`.slice(0, top.length + 1), path).toBe(`${top}/`);
        }
        seen.files += files.length;
        seen.links += links.length;
        fs.rmSync(root, { recursive: true });
        expect(treeOf(work.path()).map(({ path }) => path)).toEqual(untouched);
      }
    });
    expect(Math.min(seen.files, seen.links)).toBeGreaterThan(100);
  },
);
