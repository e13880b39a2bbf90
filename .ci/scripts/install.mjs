// Installs the locked dependencies, unless they are already there.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

const readPackages = (file) =>
  fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')).packages : {};
const locked = readPackages('package-lock.json');
const installed = readPackages('node_modules/.package-lock.json');
const isMissing = ([folder, { version, optional }]) =>
  folder !== '' && !optional && installed[folder]?.version !== version;

if (Object.entries(locked).some(isMissing)) {
  console.log('Installing dependencies…');
  // A shell finds npm.cmd on Windows.
  const { status } = spawnSync('npm ci --ignore-scripts --include=dev --no-audit --no-fund', {
    shell: true,
    stdio: 'inherit',
  });
  process.exit(status ?? 1);
}
