import { beforeEach, describe, expect, test, vi } from 'vitest';
import { editorFiles } from '../../src/extension/files/editor-files';
import { Locations } from '../../src/extension/files/locations';
import type { FileSystem, OpenOptions } from '../../src/host/host';
import { nodeFiles } from '../../src/node/files';
import { temporaryFolder } from '../support/tools';
import { stored, Uri, workspace } from './fake-vscode';

vi.mock('vscode', () => import('./fake-vscode'));

const ROOT = '/memory:host/project';
const bytesOf = (text: string) => new TextEncoder().encode(text);
const textOf = (bytes?: Uint8Array) => new TextDecoder().decode(bytes);
const storedText = (name: string) => textOf(stored.get(`memory://host/project/${name}`));
let files: FileSystem;

function open(name: string, options: Partial<OpenOptions> = {}) {
  const plain = { read: true, write: true, create: false, exclusive: false, truncate: false, mode: 0o644 };
  return files.open(`${ROOT}/${name}`, { ...plain, ...options });
}

beforeEach(() => {
  vi.restoreAllMocks();
  workspace.textDocuments = [];
  stored.clear();
  for (const folder of ['', '/full', '/empty']) stored.set(`memory://host/project${folder}`, undefined);
  for (const file of ['a', 'full/b']) stored.set(`memory://host/project/${file}`, bytesOf('hello'));
  files = editorFiles(new Locations());
});

describe('a virtual file system', () => {
  // From the manual pages of open, mkdir, rmdir, unlink and rename.
  test.each<[string, string, () => unknown]>([
    ['opening a missing file', 'ENOENT', () => open('none')],
    ['creating in a missing folder', 'ENOENT', () => open('none/new', { create: true })],
    ['creating in a file', 'ENOTDIR', () => open('a/new', { create: true })],
    ['creating a file twice', 'EEXIST', () => open('a', { create: true, exclusive: true })],
    ['writing a folder', 'EISDIR', () => open('full')],
    ['making a folder twice', 'EEXIST', () => files.makeFolder(`${ROOT}/full`, 0)],
    ['making two folders at once', 'ENOENT', () => files.makeFolder(`${ROOT}/x/y`, 0)],
    ['removing a full folder', 'ENOTEMPTY', () => files.removeFolder(`${ROOT}/full`)],
    ['removing a file as a folder', 'ENOTDIR', () => files.removeFolder(`${ROOT}/a`)],
    ['unlinking a folder', 'EISDIR', () => files.unlink(`${ROOT}/empty`)],
    ['renaming a file over a folder', 'EISDIR', () => files.rename(`${ROOT}/a`, `${ROOT}/full`)],
    ['renaming a folder over a file', 'ENOTDIR', () => files.rename(`${ROOT}/empty`, `${ROOT}/a`)],
    ['renaming over a full folder', 'ENOTEMPTY', () => files.rename(`${ROOT}/empty`, `${ROOT}/full`)],
    ['renaming a folder into itself', 'EINVAL', () => files.rename(`${ROOT}/full`, `${ROOT}/full/in`)],
  ])('refuses %s with %s, and changes nothing', async (_, code, attempt) => {
    const before = new Map(stored);
    await expect(attempt()).rejects.toMatchObject({ code });
    expect(stored).toEqual(before);
  });

  test('shares a file between its descriptors, and fills a hole with zeros', async () => {
    const [writer, reader] = [await open('a'), await open('a')];
    await writer.write(7, bytesOf('!'));
    expect(textOf(await reader.read(4, 100))).toBe('o\0\0!');
    await writer.close();
    expect(storedText('a')).toBe('hello\0\0!');
  });

  test('does not bring back a file that was unlinked while open', async () => {
    const file = await open('a');
    await files.unlink(`${ROOT}/a`);
    await file.write(0, bytesOf('J'));
    expect(textOf(await file.read(0, 5))).toBe('Jello');
    await file.close();
    expect(await files.list(ROOT)).toEqual(['full', 'empty']);
  });

  test('follows an open file whose folder is renamed', async () => {
    const file = await open('full/b');
    await files.rename(`${ROOT}/full`, `${ROOT}/moved`);
    await file.write(0, bytesOf('J'));
    await file.close();
    expect(storedText('moved/b')).toBe('Jello');
    expect(await files.list(ROOT)).not.toContain('full');
  });

  test('reports at the close a write that could not be stored', async () => {
    vi.spyOn(workspace.fs, 'writeFile').mockRejectedValue({ code: 'NoPermissions', message: 'read-only' });
    const file = await open('a');
    await file.write(0, bytesOf('J'));
    await expect(file.close()).rejects.toMatchObject({ code: 'EACCES' });
  });

  test('refuses a file that it could not hold', async () => {
    const file = await open('a');
    expect(() => file.write(2 ** 30, bytesOf('!'))).toThrow('limited to 64 MB');
  });
});

describe('the text in the editor', () => {
  const document = (uri: unknown, state: object) => ({
    uri,
    encoding: 'utf8',
    getText: () => 'edited',
    ...state,
  });

  test('comes before the disk while it is unsaved', async () => {
    const path = `${temporaryFolder({ 'a.asm': 'saved' })}/a.asm`;
    const onDesktop = editorFiles(new Locations('/guest'), nodeFiles);
    workspace.textDocuments = [document(Uri.file(path), { isDirty: false })];
    expect(textOf(await onDesktop.readFile(path))).toBe('saved');
    workspace.textDocuments = [document(Uri.file(path), { isDirty: true })];
    expect(textOf(await onDesktop.readFile(path))).toBe('edited');
  });

  test('is all there is of an untitled file', async () => {
    const uri = Uri.parse('untitled:Untitled-1');
    workspace.textDocuments = [document(uri, { isUntitled: true })];
    const path = new Locations().toPath(uri);
    expect(await files.stat(await files.realPath(path))).toMatchObject({ kind: 'file' });
    expect(textOf(await files.readFile(path))).toBe('edited');
  });
});
