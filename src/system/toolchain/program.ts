import type { Host } from '../../host/host';
import { basename } from '../../host/paths';
import type { Diagnostic } from '../../objects/diagnostic';
import type { Executable } from '../../objects/model';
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
      diagnostics: [...files[0].diagnostics, ...needsLinux(ready)],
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

/** A static C library sets up thread-local storage before `main`, and gives up when it cannot. */
function needsLinux({ path, sections }: Executable): Diagnostic[] {
  if (!sections.some(({ threadLocal }) => threadLocal)) return [];
  return [
    {
      severity: 'warning',
      code: 'thread-local',
      message: `${basename(path)} needs thread-local storage, as all that is linked with glibc does, and CSD has none`,
      origin: { file: path, line: 0 },
      hint: "Give its sources or object files in its place, and they are linked with CSD's own library.",
    },
  ];
}
