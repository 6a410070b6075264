import { writePortablePage } from '../../main/desktop-service/portable-page.ts';
import { program } from '../program.ts';
import { defineAction } from '../run.ts';

const command = program
  .command('page')
  .description('write Aldis as one HTML file, for a computer where nothing can be installed')
  .requiredOption('--out <file.html>', 'the file to write, or - for standard output');
defineAction(
  command,
  'aldis page --out aldis.html',
  async ({ terminal, result, output }, { out }: { out: string }) => {
    result.sha256 = await writePortablePage(output(out));
    terminal.print(`Wrote ${out}, whose SHA-256 is ${result.sha256}`);
  },
);
