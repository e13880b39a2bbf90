import { withFiles } from '../../src/host/with-files';
import { createNodeHost } from '../../src/node/node-host';
import { buildKernel, loadOwnPart } from '../../src/system/kernel/build';
import { encodePrebuilt, prebuiltFile } from '../../src/system/kernel/prebuilt';
import { loadLibraryFile } from '../../src/system/toolchain/library';
import { libraryIndex } from '../../src/system/toolchain/library-index';

/** The text of each prebuilt file, by its path in the guest's folder. Even a warning fails the build. */
export async function prebuildKernel(guestRoot: string): Promise<Map<string, string>> {
  const host = createNodeHost({ guestRoot, mayRunTools: false });
  const { executable, diagnostics, macroValues } = await buildKernel(host, {});
  if (diagnostics.length > 0) {
    const lines = diagnostics.map(({ origin, message }) => `${origin?.file}:${origin?.line}: ${message}`);
    throw new Error(`The kernel does not build:\n${lines.join('\n')}`);
  }
  const files = new Map([
    [prebuiltFile('standard'), encodePrebuilt(host.guestRoot, { value: executable, macroValues })],
  ]);
  for (const name of ['kernel', 'syscall'] as const) {
    const { objects, macroValues } = await loadOwnPart(host, name);
    files.set(prebuiltFile(name), encodePrebuilt(host.guestRoot, { value: objects, macroValues }));
  }
  for (const name of new Set([...libraryIndex('program').values(), ...libraryIndex('kernel').values()])) {
    const { object } = await withFiles(host.files, (read) => loadLibraryFile(host.guestRoot, name, read));
    if (!object) throw new Error(`The library's ${name}.asm does not build.`);
    const text = encodePrebuilt(host.guestRoot, { value: object, macroValues: () => new Map() });
    files.set(prebuiltFile(`library/${name}`), text);
  }
  return files;
}
