import fs from 'node:fs';
import { createRequire } from 'node:module';
import vm from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import type { URI } from 'vscode-uri';
import { withSourcePaths } from '../../src/extension/session/source-paths';

/** `Locations` on VS Code's own URI class, which reads the platform once, as it loads. */
async function loadOn(platform: string) {
  const module = { exports: {} as { URI: typeof URI } };
  const source = fs.readFileSync(createRequire(import.meta.url).resolve('vscode-uri'), 'utf8');
  vm.runInNewContext(source, { module, exports: module.exports, process: { platform } });
  const Uri = module.exports.URI;
  vi.resetModules();
  vi.doMock('vscode', () => ({ Uri }));
  const { Locations } = await import('../../src/extension/files/locations');
  vi.doUnmock('vscode');
  vi.resetModules();
  return { Uri, Locations };
}

const windows = await loadOn('win32');
const linux = await loadOn('linux');

describe('on Windows', () => {
  const locations = new windows.Locations('c:\\Users\\Çağrı\\ext\\dist\\guest');

  test.each([
    ['c:\\Ödev 1\\ışık.asm', 'C:/Ödev 1/ışık.asm', 'c:\\Ödev 1\\ışık.asm'],
    ['C:\\Ödev 1\\ışık.asm', 'C:/Ödev 1/ışık.asm', 'c:\\Ödev 1\\ışık.asm'],
    ['C:/a/../b#1%20.asm', 'C:/b#1%20.asm', 'c:\\b#1%20.asm'],
    ['\\\\server\\share\\a.asm', '//server/share/a.asm', '\\\\server\\share\\a.asm'],
    ['file:///c%3A/a%20b.asm', 'C:/a b.asm', 'c:\\a b.asm'],
  ])('%s is %s to the core', (written, path, shown) => {
    expect(locations.fromSourcePath(written)).toBe(path);
    expect(locations.toSourcePath(path)).toBe(shown);
  });

  test("the kernel's source has one address, whatever the case of its path", () => {
    const path = 'C:/users/Çağrı/EXT/dist/guest/kernel/syscall.asm';
    expect(locations.toSourcePath(path)).toBe('csd-guest:/kernel/syscall.asm');
  });
});

describe.each([
  ['the desktop', new linux.Locations('/ext/dist/guest')],
  ['the browser', new linux.Locations()],
])('in %s', (_, locations) => {
  test.each([
    'file:///home/a%20b/%C4%B1%C5%9F%C4%B1k.asm',
    'vscode-vfs://github/owner/name/a%20b.asm',
    'vscode-remote://127.0.0.1:8080/project/a.asm',
    'vscode-remote://ssh-remote%2Bhost/project/a%231.asm',
    'tmp:/a.asm',
    'untitled:Untitled-1',
    'untitled:/project/new.asm',
    'csd-guest:/kernel/syscall.asm',
  ])('%s comes back from the core unchanged', (text) => {
    expect(locations.toUri(locations.toPath(linux.Uri.parse(text))).toString()).toBe(text);
  });

  test("the guest's sources lie under the guest root", () => {
    expect(locations.fromSourcePath('csd-guest:/include/kernel.inc')).toBe(
      `${locations.guestRoot}/include/kernel.inc`,
    );
  });
});

test('only the paths of DAP sources are converted', () => {
  const frames = (path: string) => ({
    stackFrames: [{ name: 'a', source: { path, sources: [{ path }] } }],
    path: 'a',
  });
  expect(withSourcePaths(frames('a'), (path) => path.toUpperCase())).toEqual(frames('A'));
});
