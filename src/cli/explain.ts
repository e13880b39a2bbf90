import type { Explanation } from '../debugger/explain/explanation';
import { backtrace, type StackEntry } from '../debugger/stack/call-stack';
import { outermostOrigin } from '../objects/origins';
import type { System } from '../system/system';
import { excerpt, printable, printLines, shownPlace, styled } from './report';

const SHOWN_FRAMES = 16;

function frameLine({ kind, name, origin }: StackEntry): string {
  if (kind === 'boundary') return styled('faint', `  -- ${name} --`);
  return `  ${kind === 'macro' ? 'in macro' : 'at'} ${printable(name)}${origin ? ` (${shownPlace(origin)})` : ''}`;
}

/** Writes an explanation to standard error; `withPlace` adds where the machine stands, and how it came there. */
export function printExplanation(system: System, explanation: Explanation, withPlace: boolean): void {
  const { title, cause, fix, signal } = explanation;
  const frames = withPlace ? backtrace(system, SHOWN_FRAMES + 1) : [];
  const origin = explanation.origin ?? frames[0]?.origin;
  const pid = withPlace ? system.guest.currentPid() : 0;
  const heading =
    [title, ...(pid > 1 ? [`in process ${pid}`] : [])].join(' ') + (withPlace && signal ? `, ${signal}` : '');
  const isTraceable = frames.some((frame) => frame.origin) || explanation.origin === undefined;
  printLines([
    `${styled('strong', `${origin ? shownPlace(outermostOrigin(origin)) : 'csd'}:`)} ${styled('error', `${heading}:`)} ${printable(cause)}`,
    ...(origin ? excerpt(outermostOrigin(origin)) : []),
    ...(fix === undefined ? [] : [`  ${styled('note', 'likely fix:')} ${printable(fix)}`]),
    ...(isTraceable ? frames.slice(0, SHOWN_FRAMES).map(frameLine) : []),
    ...(frames.length > SHOWN_FRAMES ? ['  ...'] : []),
  ]);
}
