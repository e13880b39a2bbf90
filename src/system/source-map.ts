import { canonicalPath, join, pathKey } from '../host/paths';
import type { Executable, MacroExpansion, SourceOrigin } from '../objects/model';

export type SourceFileMap = Readonly<Record<string, string>>;

/** Where a file named in debug information lies now. The longest folder that holds it decides. */
function mapSourcePath(file: string, map: SourceFileMap): string {
  const path = canonicalPath(file);
  const [match] = Object.entries(map)
    .map(([from, to]) => ({ from: canonicalPath(from).replace(/\/$/, ''), to }))
    .filter(({ from }) => `${pathKey(path)}/`.startsWith(`${from && pathKey(from)}/`))
    .sort((a, b) => b.from.length - a.from.length);
  return match ? join(match.to, path.slice(match.from.length)) : file;
}

/** Changes the line table's paths in place, since what else is known of an executable is kept by its identity. */
export function mapSourcePaths(executable: Executable, map: SourceFileMap): Executable {
  if (Object.keys(map).length === 0) return executable;
  const paths = new Map<string, string>();
  const expansions = new Map<MacroExpansion, MacroExpansion>();
  const moved = ({ file, line, expansion }: SourceOrigin): SourceOrigin => {
    if (!paths.has(file)) paths.set(file, mapSourcePath(file, map));
    if (expansion && !expansions.has(expansion))
      expansions.set(expansion, { ...expansion, calledFrom: moved(expansion.calledFrom) });
    return { file: paths.get(file)!, line, expansion: expansion && expansions.get(expansion) };
  };
  for (const span of executable.lines) span.origin = moved(span.origin);
  return executable;
}
