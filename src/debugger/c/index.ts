/** All that the rest of the debugger asks about C. */
import { DebugInfo } from '../../objects/dwarf/debug-info';
import type { Entry } from '../../objects/dwarf/entries';
import type { Image } from '../../system/image';
import { DebuggerError } from '../errors';
import { originChain } from '../stack/position';
import type { Scope, Variable, Viewpoint } from '../variables/model';
import { Activation } from './activation';
import { Evaluator } from './evaluate';
import { Names } from './names';
import { parseC } from './parse';
import { declaredVariable, readingDwarf, variableOf } from './variables';

export { afterPrologue, cFunctionName, cFunctionStarts, compiledLink } from './frames';

function namesAt({ thread, frame, origin }: Viewpoint): Names {
  return new Names(thread.imagesFrom(frame.site), frame.site, origin && originChain(origin).length - 1);
}

function evaluatorFor({ thread, frame }: Pick<Viewpoint, 'thread' | 'frame'>, names: Names): Evaluator {
  return new Evaluator(new Activation(thread, frame, names));
}

/** Empty where the frame is not in C with debug information. */
export function cScopes(view: Viewpoint): Scope[] {
  const names = namesAt(view);
  if (!names.function) return [];
  const evaluator = evaluatorFor(view, names);
  const rows = (entries: () => Entry[]) => (): Variable[] =>
    readingDwarf(() => entries().map((entry) => declaredVariable(evaluator, entry, !names.isHidden(entry))));
  return [
    // Parameters are among them, because an editor opens only the first scope.
    { name: 'Locals', kind: 'locals', variables: rows(() => names.locals()) },
    { name: 'Globals', secondary: true, variables: rows(() => names.globals()) },
  ];
}

/**
 * Undefined if the text is to be read in NASM's spelling. Outside C that is all but what reaches into
 * a C variable, because there a bare name is its address.
 */
export function evaluateC(text: string, view: Viewpoint): Variable | undefined {
  const names = namesAt(view);
  if (names.images.every(({ executable }) => DebugInfo.of(executable).units.length === 0)) return undefined;
  try {
    return readingDwarf(() => {
      const parsed = parseC(text, names);
      if (!parsed || !(names.function || parsed.reachesIn)) return undefined;
      const evaluator = evaluatorFor(view, names);
      return variableOf(evaluator, evaluator.evaluate(parsed.expression), text, text.trim());
    });
  } catch (error) {
    // `main.loop` may be a label.
    if (error instanceof DebuggerError && !names.function && !text.includes('->')) return undefined;
    throw error;
  }
}

/** The condition of a breakpoint at an address. Undefined if it is to be read in NASM's spelling. */
export function cCondition(
  text: string,
  image: Image,
  address: number,
): ((view: Pick<Viewpoint, 'thread' | 'frame'>) => boolean) | undefined {
  const names = new Names([image], address);
  const parsed = names.function && readingDwarf(() => parseC(text, names));
  return parsed && ((view) => readingDwarf(() => evaluatorFor(view, names).holds(parsed.expression)));
}

/** The variables in sight, for completion. */
export function cNames(view: Viewpoint): string[] {
  const names = namesAt(view);
  return readingDwarf(() => {
    const entries = [...names.locals(), ...names.globals()];
    return [...new Set(entries.flatMap(({ name }) => name ?? []))];
  });
}
