// Makes the third-party notices. Packages are given as folders from the project's root, such as `node_modules/zod`.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';
import { PACKAGE_REVIEWS } from './embedded-components.ts';

const STORED_TEXTS = join(import.meta.dirname, '..', 'assets', 'licences');
const LICENCE_FILE = /^(licen[cs]e|copying|notice|copyright|third.party)[\w-]*(\.(md|txt))?$/i;
/** Every licence grants its rights in one of these phrases. A copyright line or a licence's name has none. */
const GRANT = /hereby grant|permission (is granted|to use)|redistribution and use|terms and conditions/i;
const RULE = `\n\n${'-'.repeat(80)}\n\n`;

interface Notice {
  title: string;
  texts: string[];
  source?: string;
  note?: string;
}

const readText = (...path: string[]): string => readFileSync(join(...path), 'utf8').replaceAll('\r\n', '\n');
const oneLine = (text: string): string => text.trim().replace(/\s+/g, ' ');

/** The files that left code in a bundle, and the two compilers, which add their own runtime code to it. */
export function filesInBundle({ outputs }: Metafile): string[] {
  const inputs = Object.values(outputs).flatMap((output) => Object.entries(output.inputs));
  const files = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file);
  return [...files, 'node_modules/assemblyscript/', 'node_modules/esbuild/'];
}

export function packagesOf(files: string[]): string[] {
  // esbuild writes `(disabled):` before a file that a package leaves out of browsers.
  return files.flatMap(
    (file) => /^(?!\(disabled\))(.*node_modules\/(@[^/]+\/)?[^/]+)\//.exec(file)?.[1] ?? [],
  );
}

/** sharp and its dependencies, which the installers carry as files because they cannot be bundled. */
export function sharpPackages(root: string): string[] {
  // Only the WebAssembly build: the native build's glib collides with Electron's on Linux.
  const folders = new Set(['node_modules/sharp', 'node_modules/@img/sharp-wasm32']);
  for (const folder of folders) {
    for (const name of Object.keys(JSON.parse(readText(root, folder, 'package.json')).dependencies ?? {})) {
      const nested = `${folder}/node_modules/${name}`;
      folders.add(existsSync(join(root, nested)) ? nested : `node_modules/${name}`);
    }
  }
  return [...folders];
}

/** The packages that the installers carry besides dist/. */
export function installerPackages(root: string): string[] {
  // The QUIC package is optional for a build, though not for an installer.
  const quic = ['node_modules/@matrixai/quic'].filter((folder) => existsSync(join(root, folder)));
  return [...sharpPackages(root), ...quic, 'node_modules/electron', 'node_modules/electron-builder'];
}

/** The notice of a package, then one for each component that is embedded in it. */
function packageNotices(folder: string): Notice[] {
  const { name, version, license } = JSON.parse(readText(folder, 'package.json'));
  const refuse = (problem: string): never => {
    throw new Error(`${name} ${version} ${problem}. See “Licence notices” in docs/packaging.md.`);
  };
  const review = PACKAGE_REVIEWS[name];
  const isCompiled = (file: string): boolean => /\.(wasm|node)$/.test(file);
  if (review && review.version !== version) refuse(`was last reviewed at version ${review.version}`);
  if (!review && readdirSync(folder, { recursive: true, encoding: 'utf8' }).some(isCompiled))
    refuse('holds compiled code that has not been reviewed');
  if (/GPL|MPL/.test(license) && !review?.source)
    refuse(`is under ${license}, and needs a link to its source`);

  const stored = (texts: string[] = []): string[] =>
    texts.map((text) => readText(STORED_TEXTS, `${text}.txt`));
  const ownFiles = readdirSync(folder).filter((file) => LICENCE_FILE.test(file));
  const notices: Notice[] = [
    {
      ...review,
      title: `${name} ${version} (${license})`,
      texts: [...ownFiles.sort().map((file) => readText(folder, file)), ...stored(review?.texts)],
    },
    ...(review?.embeds ?? []).map((component) => ({
      ...component,
      title: `${component.name}, in ${name}`,
      texts: stored(component.texts),
    })),
  ];
  for (const { title, texts } of notices)
    if (!texts.some((text) => GRANT.test(oneLine(text)))) refuse(`has no licence text for “${title}”`);
  return notices;
}

/** Throws if a package, or a component in one, lacks a licence text or a current review. */
export function thirdPartyNotices(root: string, bundled: string[], installerOnly: string[] = []): string {
  const firstTitles = new Map<string, string>();
  /** Replaces a text that has been printed already with a reference to it. */
  function printOnce(text: string, title: string): string {
    const words = oneLine(text);
    const earlier = firstTitles.get(words);
    if (earlier) return `[The text that begins “${words.slice(0, 40)}…” is above, under ${earlier}.]`;
    firstTitles.set(words, title);
    return text.replace(/^\n+/, '').trimEnd();
  }
  function print({ title, note, source, texts }: Notice): string {
    // Copies of the Apache licence have the same terms, and differ in what follows them.
    const passages = texts.flatMap((text) => text.trimEnd().split(/(?<=END OF TERMS AND CONDITIONS)\n/));
    return [
      title,
      note,
      source && `Source code: ${source}`,
      ...passages.map((text) => printOnce(text, title)),
    ]
      .filter(Boolean)
      .join('\n\n');
  }
  const sections = (folders: string[]): string[] =>
    [...new Set(folders)]
      .sort()
      .flatMap((folder) => packageNotices(join(root, folder)))
      .map(print);
  const parts = ['Aldis includes the following software.', ...sections(bundled)];
  if (installerOnly.length > 0) {
    parts.push(
      'The installers also include the following software. The npm package does not: npm installs sharp and @matrixai/quic beside it.',
      ...sections(installerOnly),
    );
  }
  return `${parts.join(RULE)}\n`;
}

/** The text that the About dialog shows. */
export function withOwnLicence(root: string, notices: string): string {
  return `${readText(root, 'LICENSE')}\n${notices}`;
}
