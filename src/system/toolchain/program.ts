import type { Host } from '../../host/host';
import { linkWithLibrary } from './library';
import { loadFiles, objectsOf } from './load';
import type { BuildOptions, BuiltProgram } from './options';

/** Makes a ring-3 program from sources and objects, or takes one static executable as it is. */
export async function buildProgram(host: Host, options: BuildOptions): Promise<BuiltProgram> {
  const files = await loadFiles(host, options);
  const ready = files.length === 1 ? files[0].executable : undefined;
  if (ready)
    return {
      executable: ready,
      elf: ready.file,
      diagnostics: files[0].diagnostics,
      macroValues: () => new Map(),
    };

  const { objects, diagnostics, macroValues } = objectsOf(files);
  if (!objects) return { diagnostics, macroValues };
  const linked = await linkWithLibrary(host, objects, { path: options.files[0] }, 'program');
  return {
    executable: linked.executable,
    elf: linked.executable?.file,
    diagnostics: [...diagnostics, ...linked.diagnostics],
    macroValues,
  };
}
