/** Runs a build of sample/, and says what the debugger sees in the form in which GDB's answers are kept. */
import fs from 'node:fs';
import { expect } from 'vitest';
import { cScopes } from '../../../src/debugger/c';
import { callStack } from '../../../src/debugger/stack/call-stack';
import { Thread } from '../../../src/debugger/thread';
import type { Variable, Viewpoint } from '../../../src/debugger/variables/model';
import { basename } from '../../../src/host/paths';
import type { System } from '../../../src/system/system';
import { launchFiles } from '../../support/run';
import { PROJECT } from '../../support/tools';

export const SAMPLE = `${PROJECT}/test/debugger/c/sample`;

/** The builds whose objects are kept, so that the unit tests need no compiler. */
export const KEPT_BUILDS = {
  gcc: 'gcc -m32 -g',
  'gcc-O2-dwarf2': 'gcc -m32 -O2 -gdwarf-2 -fno-pic -fcommon',
  'clang-O1-dwarf5': 'clang --target=i386-elf -march=i686 -O1 -gdwarf-5',
};

export const RECORDED_EVERY = 23;

export const keptObjects = (build: string) => ['main', 'other'].map((name) => `${SAMPLE}/${build}/${name}.o`);
export const recordingOf = (build: string) => `${SAMPLE}/${build}/gdb.txt`;

const SOURCE_LINES = fs.readFileSync(`${SAMPLE}/main.c`, 'utf8').split('\n');

/** The number of the line of main.c that holds the text. */
export function lineOf(text: string) {
  return SOURCE_LINES.findIndex((line) => line.includes(text)) + 1;
}

/** Globals are many and change little, so they are compared only at some stops. */
export const withGlobals = (stop: number) => stop % 8 === 0;

export function viewsOf(system: System): (Viewpoint & { name: string })[] {
  const thread = new Thread(system);
  return [...callStack(thread)].map(({ frame, origin, name }) => ({ thread, frame, origin, name }));
}

/** A run of the build, stopped at the first instruction that a breakpoint on the line binds to. */
export async function stoppedAt(objects: string[], line: number) {
  const { system } = await launchFiles(objects);
  const { lines } = system.guest.program!.executable;
  await runTo(system, lines.find(({ origin, role }) => origin.line === line && !role)!.start);
  return system;
}

async function runTo({ machine }: System, address: number) {
  const remove = machine.addBreakpoint({ address, hit: () => true });
  let stop;
  while ((stop = machine.run(1e8)).kind === 'waiting') await machine.ready;
  expect(stop.kind).toBe('breakpoint');
  remove();
}

/** Runs to the end, and calls `visit` at every so many instructions of C. */
async function eachStop(objects: string[], every: number, visit: (system: System) => void) {
  const { system, diagnostics } = await launchFiles(objects);
  expect(diagnostics).toEqual([]);
  const { machine } = system;
  const program = system.guest.program!;
  await runTo(system, program.executable.entry);
  for (let count = 0; !system.outcomeOf(machine.run(1));) {
    const isInC = machine.cpu.cpl === 3 && program.symbolAt(machine.cpu.eip)?.symbol.size;
    if (isInC && !program.describe(machine.cpu.eip)?.startsWith('__x86') && count++ % every === 0)
      visit(system);
  }
  return system;
}

export function leavesOf(variable: Variable): string[] {
  const { value, children, length } = variable;
  if (children && (length || value.startsWith('{')))
    return children(0, Math.min(length ?? 0, 8)).flatMap(leavesOf);
  if (value.startsWith('<')) return [value.includes('not set up') ? 'early' : '?'];
  if (value === 'true' || value === 'false') return [value === 'true' ? '1' : '0'];
  return [value.startsWith('0x') ? String(parseInt(value)) : value.split(' ')[0]];
}

/** A line for each frame up to `main`, and one for each variable with its type and its innermost values. */
function describeStop(system: System, withGlobals: boolean): string[] {
  const views = viewsOf(system);
  return views.slice(0, views.findIndex(({ name }) => name === 'main') + 1).flatMap((view, depth) => [
    `${view.name} at ${basename(view.origin?.file ?? '')}:${view.origin?.line}`,
    ...cScopes(view)
      .filter(({ name }) => name !== 'Globals' || (withGlobals && depth === 0))
      .flatMap((scope) =>
        scope
          .variables()
          .map((each) => `  ${scope.name} ${each.name}: ${each.type} = ${leavesOf(each).join(' ')}`),
      )
      .sort(),
  ]);
}

/** The addresses that a breakpoint on each line of main.c binds to. One on a function's `{` moves on. */
function describeBreakpoints(system: System): string[] {
  const lines = new Map<number, Set<number>>();
  for (const { origin, role, start } of system.guest.program!.executable.lines)
    if (!role && origin.file.endsWith('main.c') && SOURCE_LINES[origin.line - 1] !== '{')
      lines.set(origin.line, (lines.get(origin.line) ?? new Set()).add(start));
  return [...lines]
    .sort(([a], [b]) => a - b)
    .map(([line, starts]) => `break ${line}: ${[...starts].join(' ')}`);
}

/** An answer for each stop, and a last one for the breakpoints. */
export async function describeRun(objects: string[], every: number, visit?: (system: System) => void) {
  const answers: string[][] = [];
  const ended = await eachStop(objects, every, (system) => {
    answers.push(describeStop(system, withGlobals(answers.length)));
    visit?.(system);
  });
  return [...answers, describeBreakpoints(ended)];
}

export const joinAnswers = (answers: string[][]) =>
  answers.map((lines) => `--\n${lines.join('\n')}\n`).join('');
export const splitAnswers = (text: string) =>
  text
    .split(/^--\n/m)
    .slice(1)
    .map((answer) => answer.trimEnd().split('\n'));

/**
 * The lines in which we say something else than GDB. We may decline to give a value, and `declined` counts
 * how often; in a prologue GDB shows garbage for what we decline.
 */
export function compare(ours: string[][], theirs: string[][]) {
  const counts = { values: 0, declined: 0 };
  const agree = (line: string, other: string) => {
    const [[head, values], [otherHead, otherValues]] = [line, other].map((each) => each.split(' = '));
    if (values === undefined || otherValues === undefined) return line === other;
    // Before a variable-length array exists, its length is garbage, which GDB and we refuse at other sizes.
    const isUnborn = otherValues === '?' && /\[(variable length|\d{7,})\]/.test(otherHead);
    if (isUnborn || (head.includes('[]') && head === otherHead.replace(/\[.*\]/, '[]'))) return true;
    if (head !== otherHead) return false;
    const [mine, its] = [values, otherValues].map((each) => each.split(' '));
    counts.values += its.length;
    if (values === 'early') return true;
    if (values === '?' || otherValues === '?') {
      if (values === '?') counts.declined += its.filter((each) => each !== '?').length;
      return mine.every((each) => each === '?');
    }
    const round = head.includes('float') || head.includes('mixed') ? Math.fround : Number;
    return (
      mine.length === its.length &&
      mine.every((each, index) => {
        if (each === '?' && its[index] !== '?') counts.declined++;
        const isSameFloat = /[.eN]/.test(each + its[index]) && Object.is(round(+each), round(+its[index]));
        return each === '?' || each === its[index] || isSameFloat;
      })
    );
  };
  expect(ours).toHaveLength(theirs.length);
  ours.forEach(
    (answer, stop) => answer.length === theirs[stop].length || expect(answer).toEqual(theirs[stop]),
  );
  const others = theirs.flat();
  const differences = ours
    .flat()
    .flatMap((line, index) => (agree(line, others[index]) ? [] : `${line} | GDB: ${others[index]}`));
  return { differences, ...counts };
}
