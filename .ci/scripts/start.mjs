// Builds, runs an example through the gate, writes the .vsix, and opens the examples in VS Code if it is there.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

const { name, version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const vsix = `${name}-${version}.vsix`;

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** A shell finds code.cmd on Windows. */
const code = (words, stdio) => spawnSync(`code ${words}`, { shell: true, stdio }).status === 0;

console.log('Building…');
node('.ci/scripts/build.mjs');

const example = ['run', 'examples/hello/hello.asm', '--trace'];
console.log(`\n$ csd ${example.join(' ')}`);
node('dist/csd.js', ...example);

console.log('\nPackaging…');
node('.ci/scripts/package.mjs');

const opened =
  code('--version', 'ignore') &&
  code(`--install-extension ${vsix} --force`, 'inherit') &&
  code('examples examples/hello/hello.asm', 'inherit');
console.log(
  opened
    ? '\nVS Code is opening the examples. Click the gutter beside `int 80h` and press F5.'
    : `\nTo use it in VS Code, run "Extensions: Install from VSIX…" there and choose ${vsix}, or:\n` +
        `  code --install-extension ${vsix}\n` +
        'Then open examples/hello/hello.asm, click the gutter beside `int 80h` and press F5.',
);
