// Loaded with --require, this gives the product a bug: listing a folder named `planted-bug` throws a TypeError.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');

const { readdirSync } = fs;
fs.readdirSync = function plantedBug(path, ...rest) {
  if (String(path).includes('planted-bug')) throw new TypeError('A planted bug');
  return readdirSync(path, ...rest);
};
syncBuiltinESMExports();

// The product's worker threads do not inherit --require, but they do read NODE_OPTIONS.
process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(__filename)}`;
