// Makes Node refuse what Electron's Node refuses. NODE_OPTIONS loads it into every thread.
const crypto = require('node:crypto');
const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { Readable, Writable } = require('node:stream');
const { isMainThread } = require('node:worker_threads');

const { version } = require('../../../node_modules/electron/package.json');
Object.defineProperty(process.versions, 'electron', { value: version, enumerable: true });

// Most users have no ffmpeg, so its folders are removed from the PATH.
const hasFfmpeg = (folder) => ['ffmpeg', 'ffmpeg.exe'].some((name) => fs.existsSync(path.join(folder, name)));
const folders = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => !hasFfmpeg(folder));
process.env.PATH = [...folders, __dirname].join(path.delimiter);

// The app ships sharp as WebAssembly only, whose results lie in shared memory.
const { _resolveFilename } = Module;
Module._resolveFilename = (request, ...rest) =>
  _resolveFilename(request.replace(/^@img\/sharp-(linux|win32|darwin)/, '@img/not-shipped'), ...rest);

// Electron's V8 memory cage forbids external buffers, and napi-rs 2 returns every typed array as one.
function caged(method) {
  const holdsBytes = (value) =>
    ArrayBuffer.isView(value)
      ? value.byteLength > 0
      : (Array.isArray(value) || value?.constructor === Object) && Object.values(value).some(holdsBytes);
  return function (...args) {
    const result = method.apply(this, args);
    if (holdsBytes(result)) throw new Error('Create external arraybuffer failed');
    return result;
  };
}
const { dlopen } = process;
process.dlopen = (module, ...rest) => {
  dlopen(module, ...rest);
  for (const { prototype } of Object.values(module.exports))
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype ?? {})))
      if (name !== 'constructor' && typeof value === 'function') prototype[name] = caged(value);
};

// A path is inside an archive once any name in it ends in .asar and is not a real folder.
const { statSync } = fs;
function archiveOf(target) {
  if (process.noAsar || !/\.asar/i.test(String(target))) return null;
  for (let at = path.resolve(String(target)); at !== path.dirname(at); at = path.dirname(at))
    if (/\.asar$/i.test(at) && !statSync(at, { throwIfNoEntry: false })?.isDirectory()) return at;
  return null;
}
for (const name of ['access', 'copyFile', 'exists', 'lstat', 'open', 'readdir', 'readFile', 'stat']) {
  const original = fs[`${name}Sync`];
  fs[`${name}Sync`] = (target, ...rest) => {
    const archive = archiveOf(target);
    if (!archive) return original(target, ...rest);
    if (name === 'exists') return false;
    if (rest[0]?.throwIfNoEntry === false) return null;
    throw new Error(`Invalid package ${archive}`);
  };
}

// Electron uses BoringSSL, which lacks these algorithms.
for (const name of ['createCipheriv', 'createDecipheriv', 'createHash']) {
  const original = crypto[name];
  crypto[name] = (algorithm, ...rest) => {
    if (/chacha|sha3-|shake|blake/i.test(algorithm)) throw new Error(`Unknown algorithm ${algorithm}`);
    return original(algorithm, ...rest);
  };
}

// On Windows the binary is a GUI program: it can write to the console, but Node finds no terminal there.
if (process.platform === 'win32' && isMainThread) {
  const writer = (descriptor) =>
    new Writable({ write: (chunk, _encoding, done) => done(void fs.writeSync(descriptor, chunk)) });
  const streams = { stdin: Readable.from([]), stdout: writer(1), stderr: writer(2) };
  for (const [descriptor, [name, value]] of Object.entries(streams).entries())
    if (require('node:tty').isatty(descriptor))
      Object.defineProperty(process, name, { value, configurable: true });
}

Module.syncBuiltinESMExports();
