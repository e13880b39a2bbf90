import { assemble } from '../../assembler/assemble';
import type { Host } from '../../host/host';
import { join } from '../../host/paths';
import { withFiles } from '../../host/with-files';
import type { Diagnostic } from '../../objects/diagnostic';
import { link } from '../../objects/linker/link';
import type { LinkOptions, LinkResult } from '../../objects/linker/options';
import type { ObjectFile } from '../../objects/model';
import { libraryIndex, type LibraryUser } from './library-index';

/** The names under which start-up code looks for the program's main function, in this order. */
const MAIN_NAMES = ['main', '_main', 'asm_main', '_asm_main'];

/** The library's sources do not change while we run. */
const assembled = new Map<string, ObjectFile>();

/** Links, assembling those files of the library that define what the objects leave undefined. */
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
      if (file === undefined) return undefined;
      const path = join(host.guestRoot, 'library', `${file}.asm`);
      const defines = symbol === '_start' ? [`MAIN=${main}`] : [];
      const key = [path, ...defines].join(' ');
      if (!assembled.has(key) && !failures.has(key)) {
        const includePaths = [join(host.guestRoot, 'include')];
        const { object, diagnostics } = assemble({ path, read, includePaths, defines });
        if (object) assembled.set(key, object);
        else failures.set(key, diagnostics);
      }
      return assembled.get(key);
    };
    const result = link(inputs, { ...options, library: { find, names: () => index.keys() } });
    return failures.size > 0 ? { diagnostics: [...failures.values()].flat() } : result;
  });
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
  const symbols = object.symbols.map((symbol) =>
    symbol.section === 'undefined' && isDecorated(symbol.name)
      ? { ...symbol, name: symbol.name.slice(1) }
      : symbol,
  );
  return { ...object, symbols };
}
