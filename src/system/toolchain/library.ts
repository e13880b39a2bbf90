import type { Assembly } from '../../assembler/api';
import { assemble } from '../../assembler/assemble';
import type { Host } from '../../host/host';
import { join } from '../../host/paths';
import { withFiles, type ReadFile } from '../../host/with-files';
import type { Diagnostic } from '../../objects/diagnostic';
import { link } from '../../objects/linker/link';
import type { LinkOptions, LinkResult } from '../../objects/linker/options';
import type { ObjectFile } from '../../objects/model';
import { decodePrebuilt, prebuiltFile } from '../kernel/prebuilt';
import { libraryIndex, type LibraryUser } from './library-index';

/** The names under which start-up code looks for the program's main function, in this order. */
const MAIN_NAMES = ['main', '_main', 'asm_main', '_asm_main'];

type LibraryFile = Pick<Assembly, 'object' | 'diagnostics'>;

/** By the path of their source, which does not change while we run. */
const loaded = new Map<string, LibraryFile>();

/** Links, with those files of the library that define what the objects leave undefined. */
export function linkWithLibrary(
  host: Host,
  objects: readonly ObjectFile[],
  options: Omit<LinkOptions, 'library'>,
  user: LibraryUser,
): Promise<LinkResult> {
  const defined = new Set(
    objects.flatMap(({ symbols }) =>
      symbols
        .filter(({ section, binding }) => section !== 'undefined' && binding !== 'local')
        .map(({ name }) => name),
    ),
  );
  const main = MAIN_NAMES.find((name) => defined.has(name));
  const index = libraryIndex(user);
  if (main === undefined) index.delete('_start');
  const inputs = objects.map((object) => withoutUnderscores(object, defined, index));

  return withFiles(host.files, (read) => {
    const failures = new Map<string, Diagnostic[]>();
    const find = (symbol: string): ObjectFile | undefined => {
      const file = index.get(symbol);
      if (file === undefined || failures.has(file)) return undefined;
      const { object, diagnostics } = loadLibraryFile(host.guestRoot, file, read);
      if (!object) failures.set(file, diagnostics);
      return object && main && symbol === '_start'
        ? renamed(object, (name) => (name === 'main' ? main : name))
        : object;
    };
    const result = link(inputs, { ...options, library: { find, names: () => index.keys() } });
    return failures.size > 0 ? { diagnostics: [...failures.values()].flat() } : result;
  });
}

/** As the build left it, or in a checkout from its source. */
export function loadLibraryFile(guestRoot: string, file: string, read: ReadFile): LibraryFile {
  const path = join(guestRoot, 'library', `${file}.asm`);
  const known = loaded.get(path);
  if (known) return known;
  const prebuilt = read(join(guestRoot, prebuiltFile(`library/${file}`)));
  const { object, diagnostics } = prebuilt
    ? {
        object: decodePrebuilt<ObjectFile>(guestRoot, new TextDecoder().decode(prebuilt)).value,
        diagnostics: [],
      }
    : assemble({ path, read, includePaths: [join(guestRoot, 'include')] });
  if (object) loaded.set(path, { object, diagnostics });
  return { object, diagnostics };
}

/** A copy whose undefined symbols have other names. */
function renamed(object: ObjectFile, rename: (name: string) => string): ObjectFile {
  const symbols = object.symbols.map((symbol) =>
    symbol.section === 'undefined' ? { ...symbol, name: rename(symbol.name) } : symbol,
  );
  return { ...object, symbols };
}

/** Programs written for Windows or macOS call `_printf` for `printf`. */
function withoutUnderscores(
  object: ObjectFile,
  defined: Set<string>,
  index: Map<string, string>,
): ObjectFile {
  const isDecorated = (name: string): boolean =>
    name.startsWith('_') &&
    !defined.has(name) &&
    !index.has(name) &&
    index.has(name.slice(1)) &&
    !defined.has(name.slice(1));
  return renamed(object, (name) => (isDecorated(name) ? name.slice(1) : name));
}
