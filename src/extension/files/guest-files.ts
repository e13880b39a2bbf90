import {
  Disposable,
  EventEmitter,
  FileSystemError,
  MarkdownString,
  Uri,
  workspace,
  type FileChangeEvent,
} from 'vscode';
import { GUEST_SCHEME } from './locations';

/** Serves `folder`, which is part of the extension, under the guest's scheme. */
export function provideGuestFiles(folder: Uri): Disposable {
  const installed = (uri: Uri): Uri => Uri.joinPath(folder, uri.path);
  const refuse = (uri: Uri): never => {
    throw FileSystemError.NoPermissions(uri);
  };
  return workspace.registerFileSystemProvider(
    GUEST_SCHEME,
    {
      onDidChangeFile: new EventEmitter<FileChangeEvent[]>().event,
      watch: () => Disposable.from(),
      stat: (uri) => workspace.fs.stat(installed(uri)),
      readDirectory: (uri) => workspace.fs.readDirectory(installed(uri)),
      readFile: (uri) => workspace.fs.readFile(installed(uri)),
      createDirectory: refuse,
      writeFile: refuse,
      delete: refuse,
      rename: refuse,
    },
    {
      isCaseSensitive: true,
      isReadonly: new MarkdownString(
        'This file is built in. **CSD: Customize the Gate** gives you a gate that you can change.',
      ),
    },
  );
}
