import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { call, program } from '../../support/programs';
import { mustRun, PROJECT, runTool, temporaryFolder } from '../../support/tools';

/** The checkout's files with nothing built. Packing builds, which must not touch the dist/ that other tests run. */
function freshCopy() {
  const names = mustRun('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).toString();
  const present = names.split('\0').filter((name) => name && fs.existsSync(name));
  return temporaryFolder(Object.fromEntries(present.map((name) => [name, fs.readFileSync(name)])));
}

function installAndRun(specification: string) {
  const cwd = temporaryFolder({
    'package.json': '{}',
    'a.asm': program(`extern puts | push text | call puts | ${call(1, 3)}`, 'text: db "installed", 0'),
  });
  mustRun('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', specification], {
    cwd,
    timeout: 280_000,
  });
  const { status, stdout, stderr } = runTool(`${cwd}/node_modules/.bin/csd`, ['run', 'a.asm'], { cwd });
  expect([status, stdout.toString(), stderr]).toEqual([3, 'installed\n', '']);
}

test('csd runs a program when installed from npm pack', () => {
  const cwd = freshCopy();
  fs.symlinkSync(`${PROJECT}/node_modules`, `${cwd}/node_modules`, 'junction');
  const archive = mustRun('npm', ['pack', '--silent'], { cwd }).toString().trim().split('\n').at(-1);
  installAndRun(`${cwd}/${archive}`);
});

test('csd runs a program when installed from a git URL', () => {
  const cwd = freshCopy();
  const git = (...args: string[]) =>
    mustRun('git', ['-c', 'user.name=test', '-c', 'user.email=', ...args], { cwd });
  git('init');
  git('add', '.');
  git('commit', '-m', 'Copy');
  installAndRun(`git+${pathToFileURL(cwd)}`);
});
