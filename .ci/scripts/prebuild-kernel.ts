import { createNodeHost } from '../../src/node/node-host';
import { buildKernel, loadOwnPart } from '../../src/system/kernel/build';
import { encodePrebuilt, prebuiltFile } from '../../src/system/kernel/prebuilt';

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
  return files;
}
