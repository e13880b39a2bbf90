import { EBP } from '../../machine/cpu/registers';
import type { LinkedSymbol } from '../../objects/model';
import { cScopes } from '../c';
import type { GateViews } from '../gate/views';
import type { Sources } from '../sources/sources';
import { FRAME_EFLAGS, stackPointerOf } from '../stack/frame';
import { callOf, callVariables, gateFrameVariables } from './call';
import { dataVariable, labelVariable } from './data';
import { wordText } from './format';
import type { Scope, Variable, Viewpoint } from './model';
import {
  controlVariables,
  flagVariables,
  generalVariables,
  segmentVariables,
  x87Variables,
} from './registers';
import { tableVariables } from './tables';

const MOST_STACK_WORDS = 256;
/** How many words are shown above the return address, where a caller leaves arguments. */
const ARGUMENT_WORDS = 4;
const WORDS_WITHOUT_FRAME = 16;
/** Those that macros and the linker make. */
const UNWRITTEN_LABELS = /^(\.\.|(__bss_start|_edata|_end|_GLOBAL_OFFSET_TABLE_)$)/;
const INTERRUPT_WORDS = ['EIP', 'CS', 'EFLAGS', 'ESP', 'SS'];

function stackVariables({ thread, frame }: Viewpoint): Variable[] {
  const { base, crossing, registers } = frame;
  const top = stackPointerOf(frame);
  const pushed = crossing && INTERRUPT_WORDS.slice(0, crossing.fromRing === crossing.toRing ? 3 : undefined);
  const end =
    base === undefined ? top + 4 * WORDS_WITHOUT_FRAME : base + 4 * (pushed?.length ?? 1 + ARGUMENT_WORDS);
  const ebp = registers[EBP]?.value;
  const hasFramePointer = ebp !== undefined && ebp >= top && ebp < end;
  const rows: Variable[] = [];
  for (let address = top; address < end && rows.length < MOST_STACK_WORDS; address += 4) {
    const value = thread.memory.read32(address);
    if (value === undefined) break;
    const offset = (from: number): string =>
      address === from ? '' : `${address < from ? '-' : '+'}${Math.abs(address - from)}`;
    const operand = `esp${offset(top)}`;
    const role = base === undefined ? undefined : (pushed ?? ['return address'])[(address - base) / 4];
    rows.push({
      ...dataVariable(thread, '', address, { element: 'integer', elementSize: 4, count: 1 }, operand),
      name: [`[${operand}]`, hasFramePointer && `[ebp${offset(ebp)}]`, role].filter(Boolean).join(' '),
      value: wordText(thread, value),
    });
  }
  return rows;
}

/** The library's and the kernel's own labels are shown only in their own frames. */
function dataVariables({ thread, frame, origin }: Viewpoint, sources: Sources): Variable[] {
  const [image] = thread.imagesFrom(frame.site);
  const isInBuiltIn = origin !== undefined && sources.isBuiltIn(origin.file);
  const isShown = ({ origin: own, value, name }: LinkedSymbol): boolean =>
    !image.isCode(value) &&
    !UNWRITTEN_LABELS.test(name) &&
    (isInBuiltIn || !own || !sources.isBuiltIn(own.file));
  const isNear = (symbol: LinkedSymbol): number => Number(symbol.origin?.file === origin?.file);
  return image.labels
    .filter(isShown)
    .sort((a, b) => isNear(b) - isNear(a))
    .flatMap((symbol) => labelVariable(thread, image, symbol) ?? []);
}

/** All that can be seen from a frame. A scope with nothing to say there is left out. */
export function scopesAt(
  view: Viewpoint,
  { views, sources }: { views: GateViews; sources: Sources },
): Scope[] {
  const { thread, frame } = view;
  const call = callOf(thread);
  const gateFrame = gateFrameVariables(thread, views);
  const scopes: (Scope | false | undefined)[] = [
    ...cScopes(view),
    { name: 'Registers', kind: 'registers', variables: () => generalVariables(view) },
    frame.registers[FRAME_EFLAGS] && { name: 'Flags', variables: () => flagVariables(view) },
    call && { name: 'System Call', variables: () => callVariables(thread, call) },
    gateFrame.length > 0 && { name: 'Gate Frame', variables: () => gateFrame },
    { name: 'Data', variables: () => dataVariables(view, sources) },
    { name: 'Stack', variables: () => stackVariables(view) },
    { name: 'Segments', secondary: true, variables: () => segmentVariables(view) },
    thread.isCurrent && { name: 'x87', secondary: true, variables: () => x87Variables(view) },
    { name: 'Control Registers', secondary: true, variables: () => controlVariables(view) },
    { name: 'System Tables', secondary: true, variables: () => tableVariables(thread) },
  ];
  return scopes.filter((scope) => !!scope);
}
