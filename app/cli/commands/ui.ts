import { once } from 'node:events';
import { runElectron } from '../electron-launcher.ts';
import { wholeNumber } from '../option-values.ts';
import { program } from '../program.ts';
import { type CommandContext, defineAction } from '../run.ts';

interface UiOptions {
  browser?: boolean;
  port?: number;
  open: boolean;
}

async function openApp(run: CommandContext, options: UiOptions): Promise<void> {
  const { terminal, job } = run;
  if (!options.browser && options.port === undefined) {
    const obstacle = await runElectron(job.signal);
    if (!obstacle) return;
    terminal.log(`${obstacle}, so Aldis opens in your browser instead.`);
  }
  const [{ serveApp }, { openOnDesktop }] = await Promise.all([
    import('../../main/hosts/browser/server.ts'),
    import('../../main/hosts/browser/desktop.ts'),
  ]);
  const server = await serveApp(run.station, options.port ?? 0);
  terminal.print(server.url);
  terminal.json({ ok: true, url: server.url });
  terminal.log('Keep this address to yourself: it gives access to your files. Ctrl+C stops Aldis.');
  if (options.open) openOnDesktop(server.launchUrl);
  if (!job.signal.aborted) await once(job.signal, 'abort');
  await server.close();
}

const command = program
  .command('ui')
  .description('open the app; the same as “aldis” alone')
  .option('--browser', 'serve it on 127.0.0.1 for a browser, and print its address')
  .option('--port <n>', 'the port for that (default: any free one)', wholeNumber(0, 65_535))
  .option('--no-open', 'do not start a browser');
defineAction(command, 'aldis ui --browser --port 7420 --no-open', openApp, { isRealTime: true });
