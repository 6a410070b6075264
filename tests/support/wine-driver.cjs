// Runs under Wine, and starts one program with real pipes: those inherited from Unix fail fstat.
const { spawn } = require('node:child_process');
const { readFileSync, writeSync } = require('node:fs');

// Node reads process.stderr whenever a pipe closes, and under Wine it cannot open that stream.
Object.defineProperty(process, 'stderr', { value: null });

const { command, env, cwd, input, isVerbatim } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const child = spawn(command[0], command.slice(1), {
  cwd,
  env: { ...process.env, ...env },
  windowsVerbatimArguments: isVerbatim,
});
child.stdin.on('error', () => undefined).end(input);
child.stdout.on('data', (bytes) => writeSync(1, bytes));
child.stderr.on('data', (bytes) => writeSync(2, bytes));
child.on('close', (status) => process.exit(status));
