import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HostError, type FileSystem } from '../../../src/host/host';
import { HostFiles } from '../../../src/system/kernel/host-files';
import { Root } from '../../../src/system/kernel/root';
import { perform } from '../../../src/system/kernel/work';
import { testHost } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { failure, runLines } from './programs';

/** A host on which every name is a folder, but for these links. */
function finder(root: string, links: Record<string, string> = {}) {
  const asked: string[] = [];
  const files: FileSystem = {
    ...testHost.files,
    realPath: (path) => path,
    readLink: (path) => (asked.push(path), links[path.slice(path.lastIndexOf('/') + 1)]),
    stat: (path) => (asked.push(path), { kind: 'folder', size: 0, mode: 0o777 }),
  };
  const find = async (path: string) => {
    try {
      return (await perform(new Root(files, root).find([], path, true))).hostPath;
    } catch (error) {
      if (error instanceof HostError) return error.code;
      throw error;
    }
  };
  return { find, asked };
}

const LINKS = {
  up: '..',
  out: '/etc',
  twin: '/project/root-2',
  back: '/project/root/..',
  in: '/project/root/a',
  self: 'self',
};

describe('where a path leads', () => {
  test.each([
    ['/etc/passwd', '/project/root/etc/passwd'],
    ['../../a', '/project/root/a'],
    ['a/up/b', '/project/root/b'],
    ['b/in/c', '/project/root/a/c'],
    ['up', 'EACCES'],
    ['out/passwd', 'EACCES'],
    ['twin', 'EACCES'],
    ['back', 'EACCES'],
    ['self', 'ELOOP'],
    ['..\\a', 'EINVAL'],
  ])('%s', async (path, expected) => {
    expect(await finder('/project/root', LINKS).find(path)).toBe(expected);
  });

  test.each(['D:/a', 'a:stream', 'NUL', 'con.txt', 'COM1', '.. ', 'a.'])(
    '%j is refused on Windows',
    async (path) => {
      expect(await finder('C:/root').find(path)).toBe('EINVAL');
    },
  );

  test('a Windows link is compared without case', async () => {
    const { find } = finder('C:/root', { in: 'C:/ROOT/a', out: 'D:/root/a' });
    expect([await find('in'), await find('out')]).toEqual(['C:/root/a', 'EACCES']);
  });
});

test('the host is never asked about anything outside the root, or beyond a link', async () => {
  const { find, asked } = finder('/project/root', LINKS);
  const name = fc.constantFrom('', '.', '..', 'a', 'b', ...Object.keys(LINKS));
  for (const names of fc.sample(fc.array(name, { maxLength: 8 }), { seed: 1, numRuns: 1000 })) {
    await find(names.join('/'));
  }
  const allowed = new RegExp(`^/project/root(/[ab])*(/(${Object.keys(LINKS).join('|')}))?$`);
  expect(asked.length).toBeGreaterThan(1000);
  expect(asked.filter((path) => !allowed.test(path))).toEqual([]);
});

test('a program sees its root as /', async () => {
  const outer = temporaryFolder({ secret: 'secret', 'root/inside': '' });
  const { results } = await runLines(
    `TRY open, "../secret", O_RDONLY
    TRY open, "${outer.replace(/^[A-Z]:/, '')}/secret", O_RDONLY
    TRY unlink, "../secret"
    TRY chdir, "../.."
    TRY access, "inside", F_OK
    TRY rename, "/inside", "../moved"
    TRY rename, "/", "x"
    TRY rmdir, "/"`,
    { root: `${outer}/root` },
  );
  const missing = failure('ENOENT');
  expect(results).toEqual([missing, missing, missing, 0, 0, 0, failure('EBUSY'), failure('EBUSY')]);
  expect(
    fs
      .readdirSync(outer, { recursive: true })
      .map((path) => `${path}`.replace('\\', '/'))
      .sort(),
  ).toEqual(['root', 'root/moved', 'secret']);
});

test('a file that was closed can be used again, as after going back', async () => {
  const files = new HostFiles(testHost.files, temporaryFolder());
  const handle = await perform(files.open({ folder: 0, text: 'a' }, 0x242, 0o644));
  await perform(files.write(handle, 0, Uint8Array.of(1, 2)));
  await perform(files.close(handle));
  expect(await perform(files.read(handle, 0, 9))).toEqual(Uint8Array.of(1, 2));
  await perform(files.close(handle));
});
