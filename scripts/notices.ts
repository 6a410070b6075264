import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licences of the packages that these files, given from the project's root, belong to. */
export function thirdPartyNotices(root: string, files: string[]): string {
  const folders = new Set(
    // The bundler marks what a package leaves out of browsers as `(disabled):`.
    files.flatMap((file) => /^(?!\(disabled\))(.*node_modules\/(@[^/]+\/)?[^/]+)\//.exec(file)?.[1] ?? []),
  );
  const sections = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
    const texts = readdirSync(join(root, folder)).filter((file) =>
      /^(licen[cs]e|copying|notice)(\.\w+)?$/i.test(file),
    );
    return [
      `${name} ${version} (${license})`,
      ...texts.map((file) => readFileSync(join(root, folder, file), 'utf8').trim()),
    ].join('\n\n');
  });
  return `${['Aldis includes the following packages.', ...sections].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
