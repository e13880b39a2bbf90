import type { CodePoint, SourceLine, TransitionRow } from '../../dap/protocol';
import { counted } from '../../host/counted';
import { fileAndLine, hex } from '../format';
import { classes, html, ringClass } from './dom';

const CAUSES = { syscall: 'call', irq: 'IRQ', fault: 'fault', return: 'return' };

const COLUMNS = {
  step: 'Step',
  pid: 'Pid',
  rings: 'Ring',
  cause: 'Cause',
  what: 'Transition',
  spent: 'Instr.',
  eip: 'CS:EIP',
  esp: 'SS:ESP',
};

export function drawHeadings(): HTMLElement {
  const cells = Object.entries(COLUMNS).map(([column, title]) => html('span', column, title));
  return html('div', { class: 'row headings', 'aria-hidden': true }, ...cells);
}

/** The user's line rather than the kernel's: where it left off, or where it goes on. */
export function sourceOf({ cause, before, after }: TransitionRow): SourceLine | undefined {
  return cause === 'return' ? (after.source ?? before.source) : (before.source ?? after.source);
}

function change({ before, after }: TransitionRow, segment: 'cs' | 'ss', offset: 'eip' | 'esp'): string {
  return [before, after].map((point) => `${hex(point[segment], 2)}:${hex(point[offset])}`).join(' → ');
}

function placeOf({ symbol, source, eip }: CodePoint): string {
  return `${symbol ?? hex(eip)}${source ? ` (${fileAndLine(source)})` : ''}`;
}

function resultOf({ cause, syscall }: TransitionRow): string | undefined {
  return cause === 'return' && syscall?.resultText !== undefined ? `= ${syscall.resultText}` : undefined;
}

/** A narrow list cuts the call short, and keeps its result. */
function drawTitle(row: TransitionRow): HTMLElement {
  const result = resultOf(row);
  return html(
    'span',
    'code title',
    html('span', classes('clip', row.cause === 'return' && 'dim'), row.title),
    result && html('b', classes(row.failed && 'failed'), result),
  );
}

/** What a narrow list has no columns for. */
export function detailsOf(row: TransitionRow): string[] {
  return [
    `${placeOf(row.before)} → ${placeOf(row.after)}`,
    `CS:EIP ${change(row, 'cs', 'eip')}`,
    `SS:ESP ${change(row, 'ss', 'esp')}`,
    `Step ${row.step.toLocaleString('en')}, ${counted(row.instructions, 'instruction')} ${row.cause === 'return' ? 'in the kernel' : 'since the last'}`,
  ];
}

export function drawRow(row: TransitionRow, travel?: () => void): HTMLElement {
  const cause = row.timer && row.cause === 'irq' ? 'timer' : CAUSES[row.cause];
  const button =
    travel &&
    html(
      'button',
      { class: 'travel', tabindex: -1, title: 'Take the machine to this moment (T)' },
      'Travel here',
    );
  button?.addEventListener('click', (event) => {
    event.stopPropagation();
    travel?.();
  });
  const ring = (number: number): HTMLElement => html('b', ringClass(number), `${number}`);
  return html(
    'div',
    {
      class: 'row',
      role: 'option',
      title: [`${row.title} ${resultOf(row) ?? ''}`, ...detailsOf(row)].join('\n'),
    },
    html('span', 'step code dim', row.step.toLocaleString('en')),
    html('span', 'pid code', `${row.pid ?? ''}`),
    html('span', 'rings code', ring(row.from), '→', ring(row.to)),
    html('span', `cause ${row.cause}`, cause),
    html('span', 'what', drawTitle(row), button),
    html('span', 'spent code dim', row.instructions.toLocaleString('en')),
    html('span', 'eip code dim', change(row, 'cs', 'eip')),
    html('span', 'esp code dim', change(row, 'ss', 'esp')),
  );
}
