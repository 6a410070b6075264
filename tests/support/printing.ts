import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect } from 'vitest';
import { startProgram } from '../../bench/harness.ts';
import { randomBytes, same } from './data.ts';
import { workspace } from './workspace.ts';

export async function printSample(size, options = []) {
  const work = workspace();
  const content = randomBytes(size);
  const { json } = await work.aldis('a', [
    'print',
    work.write('data', content),
    '--out',
    work.path('p.pdf'),
    ...options,
  ]);
  let homes = 0;
  const receive = (...inputs) =>
    work.aldis(`b${homes}`, ['receive', ...inputs, '--out', work.path(`out${homes++}`)]);
  return {
    work,
    json,
    content,
    receive,
    /** Returns the pages' paths. The default format is uncompressed, because compressing a page takes longer than drawing it. */
    render(dpi = 300, format = 'pgm') {
      fs.mkdirSync(work.path('scans'), { recursive: true });
      execFileSync('pdftoppm', [
        '-r',
        String(dpi),
        '-gray',
        ...(format === 'pgm' ? [] : [`-${format}`]),
        work.path('p.pdf'),
        work.path('scans/page'),
      ]);
      return fs.readdirSync(work.path('scans')).map((name) => work.path('scans', name));
    },
    async expectRestores(...inputs) {
      const result = await receive(...inputs);
      expect(result.status, `${inputs}: ${result.stderr}`).toBe(0);
      expect(same(fs.readFileSync(result.json.saved[0]), content)).toBe(true);
      return result;
    },
    runRecipe: (page = 1) => runRecipe(work, 'p.pdf', page),
  };
}

/** The recipe exactly as a page has it, and the checksum that is printed beside it. */
export function recipeOn(pdf, page = 1) {
  const text = execFileSync('pdftotext', ['-raw', '-f', `${page}`, '-l', `${page}`, pdf, '-'], {
    encoding: 'utf8',
  });
  return {
    text,
    recipe: /\(set -e;.*restored\)/s.exec(text)[0],
    checksum: /starts\s([0-9a-f]{8})/.exec(text)[1],
  };
}

function runRecipe(work, pdf, page) {
  work.write('recipe.sh', recipeOn(work.path(pdf), page).recipe);
  fs.rmSync(work.path('restored'), { recursive: true, force: true });
  return spawnSync('sh', ['recipe.sh'], { cwd: work.path(), encoding: 'utf8' });
}

/** Runs a shell command at a terminal, and answers age's question with what `answer` makes of the output so far. */
export async function atTerminal(command, cwd, answer) {
  const { child, finished, printed } = startProgram(['script', '-qec', command, '/dev/null'], {}, cwd);
  child.stdin.write(`${answer((await printed(/^.*Enter passphrase/s))[0])}\n`);
  return finished;
}
