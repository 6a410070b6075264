// Injects the file errors of Windows that neither Linux nor Wine gives. NODE_OPTIONS loads this file into every
// thread, and WINDOWS_FAULTS selects the errors, in JSON:
//   root      a folder that is a drive's root, which cannot be made although it exists
//   scanner   how many times in a row each move or deletion finds its file held by an antivirus scanner
//   open      files that a program has open, which can be neither moved nor replaced
//   reading   files open with delete sharing, which can be moved but not replaced
//   fat       a folder on FAT32 or exFAT
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { resolve } = require('node:path');

const { root, scanner = 0, open = [], reading = [], fat } = JSON.parse(process.env.WINDOWS_FAULTS ?? '{}');
const isAmong = (paths, path) => paths.some((other) => resolve(other) === resolve(path));
const isOnFat = (path) => fat !== undefined && resolve(String(path)).startsWith(resolve(fat));
const fatFiles = new Set();

function failing(name, codeFor) {
  const original = fs[`${name}Sync`];
  fs[`${name}Sync`] = (...args) => {
    const code = codeFor(...args);
    if (code)
      throw Object.assign(new Error(`${code}: ${name} '${args[0]}'`), { code, syscall: name, path: args[0] });
    return original(...args);
  };
}

const refusals = new Map();
function scanned(path) {
  const count = refusals.get(path) ?? 0;
  refusals.set(path, count < scanner ? count + 1 : 0);
  return count < scanner && ['EPERM', 'EBUSY', 'EACCES'][count % 3];
}

const isReadOnly = (path) => ((fs.lstatSync(path, { throwIfNoEntry: false })?.mode ?? 0o200) & 0o200) === 0;

failing('mkdir', (path) => root && isAmong([root], path) && 'EPERM');
failing('rename', (from, to) => {
  if (isAmong(open, from)) return 'EBUSY';
  if (from !== to && (isAmong([...open, ...reading], to) || isReadOnly(to))) return 'EPERM';
  return scanned(from);
});
for (const name of ['unlink', 'rmdir']) failing(name, scanned);
for (const name of ['link', 'symlink']) failing(name, (_target, path) => isOnFat(path) && 'EISDIR');
failing('utimes', (path, _now, time) => isOnFat(path) && time < new Date('1980-01-01') && 'EINVAL');
failing('futimes', (file, _now, time) => fatFiles.has(file) && time < new Date('1980-01-01') && 'EINVAL');
failing('ftruncate', (file, size) => fatFiles.has(file) && size >= 2 ** 32 && 'ENOSPC');

const { openSync } = fs;
fs.openSync = (path, ...rest) => {
  const file = openSync(path, ...rest);
  fatFiles[isOnFat(path) ? 'add' : 'delete'](file);
  return file;
};
syncBuiltinESMExports();
