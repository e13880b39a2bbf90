import { pathKey } from '../../host/paths';
import type { MacroExpansion, SourceOrigin } from '../../objects/model';
import type { Image } from '../../system/image';
import { afterPrologue } from '../c';
import { isCompiled } from '../run/statement';
import { originChain } from '../stack/position';

/** Where a line begins to run, and how many macros deep it lies. */
export interface LineStart {
  address: number;
  depth: number;
}

/** What one source file has put into an image. */
export interface FileLines {
  path: string;
  starts: Map<number, LineStart[]>;
  dataLines: Set<number>;
}

const indexes = new WeakMap<Image, Map<string, FileLines>>();

function index(image: Image): Map<string, FileLines> {
  const byKey = new Map<string, FileLines>();
  const byPath = new Map<string, FileLines>();
  const linesOf = ({ file }: SourceOrigin): FileLines => {
    if (!byPath.has(file)) {
      const key = pathKey(file);
      if (!byKey.has(key)) byKey.set(key, { path: file, starts: new Map(), dataLines: new Set() });
      byPath.set(file, byKey.get(key)!);
    }
    return byPath.get(file)!;
  };
  const begun = new Set<MacroExpansion | undefined>();
  /** A macro's call begins where its expansion does. */
  const beginsHere = (inner: SourceOrigin | undefined): boolean =>
    !inner || begun.size < begun.add(inner.expansion).size;
  for (const span of image.executable.lines) {
    const chain = originChain(span.origin);
    chain.forEach((origin, depth) => {
      const { starts, dataLines } = linesOf(origin);
      if (span.kind === 'data') dataLines.add(origin.line);
      else if (span.role === undefined && beginsHere(chain[depth + 1])) {
        const start = { address: isCompiled(origin) ? afterPrologue(image, span.start) : span.start, depth };
        if (!starts.get(origin.line)?.push(start)) starts.set(origin.line, [start]);
      }
    });
  }
  for (const { origin, shape } of image.executable.symbols) {
    if (origin) linesOf(origin);
    if (origin && shape && !linesOf(origin).starts.has(origin.line))
      linesOf(origin).dataLines.add(origin.line);
  }
  return byKey;
}

/** The image's source files, by `pathKey`. */
export function filesOf(image: Image): ReadonlyMap<string, FileLines> {
  if (!indexes.has(image)) indexes.set(image, index(image));
  return indexes.get(image)!;
}

/** Why a breakpoint must not move from `line` to `next`, judged by the text between them. */
function obstacle(text: readonly string[], line: number, next: number): string | undefined {
  const passed = text.slice(line - 1, next - 1).map((each) => each.replace(/;.*/, '').trim());
  const firstOf = (directive: RegExp): number => {
    const found = passed.findIndex((each) => directive.test(each));
    return found < 0 ? Infinity : found;
  };
  if (firstOf(/^%endm(acro)?\b/i) < firstOf(/^%i?macro\b/i)) {
    return 'This macro is never used, or makes no instruction from this line on.';
  }
  const isInstruction = /^[^%]/.test(passed[0] ?? '') && !passed[0].endsWith(':');
  if (isInstruction && firstOf(/^%(endif|else|elif)/i) < firstOf(/^%if/i)) {
    return 'Conditional assembly has left this line out.';
  }
  return undefined;
}

/** The line at which a breakpoint on `line` takes effect, or why there is none. */
export function bindingLine(
  files: readonly FileLines[],
  text: readonly string[],
  line: number,
): number | string {
  let next = Infinity;
  for (const { starts } of files) {
    for (const each of starts.keys()) if (each >= line && each < next) next = each;
  }
  if (next === line) return line;
  if (files.some(({ dataLines }) => dataLines.has(line))) {
    return 'This line defines data, which never runs. To stop when it changes, set a data breakpoint.';
  }
  return (
    obstacle(text, line, next) ?? (next < Infinity ? next : 'There is no instruction at or after this line.')
  );
}
