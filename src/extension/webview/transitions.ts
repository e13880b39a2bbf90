import type { TransitionKind, TransitionPage, TransitionRow } from '../../dap/protocol';
import { counted } from '../../host/counted';
import { connect, html, onMessage } from './dom';
import { LongList } from './long-list';
import type { FromTransitions, ToTransitions } from './messages';
import { drawTimeline } from './timeline';
import { detailsOf, drawHeadings, drawRow, sourceOf } from './transition-row';

const FILTERS: Record<TransitionKind, string> = {
  syscall: 'Calls',
  return: 'Returns',
  fault: 'Faults',
  irq: 'IRQs',
  timer: 'Timer',
};
/** Rows fetched on each side of those in view, for the timeline and for quick scrolling. */
const MARGIN = 40;
const TIMELINE_ROW_WIDTH = 36;

const vscode = connect<FromTransitions, TransitionKind[]>();
const kinds = new Set<TransitionKind>(vscode.getState() ?? ['syscall', 'return', 'fault', 'irq']);

let page: TransitionPage | undefined;
let state = 'ended';
/** Positions among the rows that match: the first in view, and the selected one. */
let first = 0;
let selected: number | undefined;
/** One query is under way at a time. `present` asks where the machine is; `rows` for those in view. */
let asked: 'present' | 'rows' | undefined;
let wanted: 'present' | 'rows' | undefined;

const list = new LongList(
  'Ring transitions. Enter goes to the source, and T travels to that moment.',
  (position) => {
    first = position;
    moved();
  },
);
const summary = html('span', 'summary dim clip');
const timeline = html('div', 'timeline');
const notice = html('p', 'notice');
const details = html('div', 'details code dim');
const table = html('div', 'table', timeline, drawHeadings(), list.element, details);
const toolbar = html(
  'div',
  { class: 'toolbar', role: 'group', 'aria-label': 'Causes to show' },
  ...Object.keys(FILTERS).map(drawFilter),
  summary,
);
document.body.append(toolbar, notice, table);

function drawFilter(name: string): HTMLElement {
  const kind = name as TransitionKind;
  const button = html('button', { class: `filter ${kind}`, 'aria-pressed': kinds.has(kind) }, FILTERS[kind]);
  button.onclick = () => {
    if (!kinds.delete(kind)) kinds.add(kind);
    button.ariaPressed = `${kinds.has(kind)}`;
    vscode.setState([...kinds]);
    selected = undefined;
    ask('present');
  };
  return button;
}

function ask(what: 'present' | 'rows'): void {
  if (asked) return void (wanted = wanted === 'present' ? wanted : what);
  asked = what;
  const start = what === 'rows' ? Math.max(first - MARGIN, 0) : undefined;
  vscode.postMessage({
    type: 'query',
    query: { kinds: [...kinds], start, count: list.visible + 2 * MARGIN },
  });
}

function rowAt(position: number | undefined): TransitionRow | undefined {
  return page && position !== undefined ? page.rows[position - page.start] : undefined;
}

function hasRowsInView(): boolean {
  const last = Math.min(first + list.visible, page?.matching ?? 0) - 1;
  return last < 0 || Boolean(rowAt(first) && rowAt(last));
}

function bringIntoView(position: number): void {
  first = Math.max(Math.min(first, position, list.lastStart), position - list.visible + 1, 0);
  list.scrollTo(first);
}

function moved(): void {
  if (hasRowsInView()) draw();
  else ask('rows');
}

function receive(message: ToTransitions): void {
  if (message.type === 'changed') return ask(message.reveal || first >= list.lastStart ? 'present' : 'rows');
  const [answered, next] = [asked, wanted];
  asked = wanted = undefined;
  ({ page, state } = message);
  table.hidden = !page?.matching;
  notice.hidden = !table.hidden;
  notice.textContent = page
    ? 'No transition of these causes has happened.'
    : 'Press F5 in a NASM file. Every crossing between ring 3 and ring 0 is listed here.';
  // The timeline's height decides how many rows fit.
  if (answered === 'present' && hasRowsInView()) draw();
  list.resize(page?.matching ?? 0);
  if (page && answered === 'present') bringIntoView(page.start + page.rows.length - 1);
  else if (first > list.lastStart) bringIntoView(list.lastStart);
  if (hasRowsInView()) draw();
  if (next) ask(next);
  else if (answered === 'present' && !hasRowsInView()) ask('rows');
}

function canTravel(row: TransitionRow): boolean {
  return state !== 'ended' && page?.earliestStep !== undefined && row.step >= page.earliestStep;
}

function travel(row?: TransitionRow): void {
  if (row && canTravel(row)) vscode.postMessage({ type: 'travel', step: row.step });
}

function select(position: number): void {
  selected = Math.max(Math.min(position, (page?.matching ?? 0) - 1), 0);
  bringIntoView(selected);
  moved();
}

function open(position: number): void {
  const row = rowAt(position);
  const source = row && sourceOf(row);
  select(position);
  if (source) vscode.postMessage({ type: 'open', source });
}

function draw(): void {
  summary.textContent = page
    ? [
        state === 'ended' && 'Last run',
        counted(page.matching, 'transition'),
        page.forgotten > 0 && `${page.forgotten.toLocaleString('en')} older not kept`,
      ]
        .filter(Boolean)
        .join(' · ')
    : '';
  if (!page) return;
  const { rows, start, step, matching } = page;
  const chosen = rowAt(selected);
  details.replaceChildren(...(chosen ? detailsOf(chosen) : []).map((line) => html('div', 'clip', line)));

  const count = Math.max(Math.floor(timeline.clientWidth / TIMELINE_ROW_WIDTH), Math.min(list.visible, 12));
  const end = Math.max(
    Math.min(
      first + list.visible,
      (selected ?? Infinity) >= first ? (selected ?? Infinity) + count : Infinity,
    ) - start,
    count,
  );
  const choose = (row: TransitionRow): void => open(start + rows.indexOf(row));
  const options = { width: timeline.clientWidth, present: step, selected: chosen?.index, choose };
  timeline.replaceChildren(drawTimeline(rows.slice(0, end).slice(-count), options));

  const inView = rows.slice(first - start, first - start + list.visible + 1).map((row, offset) => {
    const position = first + offset;
    const element = drawRow(row, canTravel(row) ? () => travel(row) : undefined);
    const following = rowAt(position + 1);
    element.id = `row-${position}`;
    element.ariaSelected = `${position === selected}`;
    element.ariaPosInSet = `${position + 1}`;
    element.ariaSetSize = `${matching}`;
    element.classList.toggle('future', row.step > step);
    element.classList.toggle(
      'present',
      state === 'stopped' && row.step <= step && (following?.step ?? Infinity) > step,
    );
    element.onclick = ({ detail }) => (detail > 1 ? travel(row) : open(position));
    return element;
  });
  list.show(inView);
  list.element.setAttribute('aria-activedescendant', `row-${selected}`);
}

list.element.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const at = selected ?? first - 1;
  const targets: Record<string, number> = {
    ArrowUp: at - 1,
    ArrowDown: at + 1,
    PageUp: at - list.visible,
    PageDown: at + list.visible,
    Home: 0,
    End: Infinity,
  };
  if (event.key in targets) select(targets[event.key]);
  else if (event.key === 'Enter') open(at);
  else if (event.key.toLowerCase() === 't') travel(rowAt(selected));
  else return;
  event.preventDefault();
};

onMessage(receive);
new ResizeObserver(() =>
  ask(selected === undefined && first >= list.lastStart - 4 ? 'present' : 'rows'),
).observe(list.element);
window.addEventListener('focus', () => document.activeElement === document.body && list.element.focus());
ask('present');
