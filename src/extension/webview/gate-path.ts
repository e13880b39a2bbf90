import type { GateStage, GateStep, SourceLine } from '../../dap/protocol';
import { fileAndLine } from '../format';
import { classes, html, svg } from './dom';

const ROW = 22;
/** The lit row has a second line. */
const LIT_EXTRA = 14;
const WIDTH = 46;

/** Who acts at each stage, and how far across from ring 3 to ring 0 its station stands. */
const STATIONS: Record<GateStage, { actor: string; x: number }> = {
  wrapper: { actor: 'user', x: 9 },
  int: { actor: 'user', x: 9 },
  idt: { actor: 'cpu', x: 23 },
  tss: { actor: 'cpu', x: 23 },
  gate: { actor: 'kernel', x: 37 },
  slot: { actor: 'kernel', x: 37 },
  handler: { actor: 'kernel', x: 37 },
  return: { actor: 'kernel', x: 37 },
  iret: { actor: 'cpu', x: 23 },
};

/** The path of a call, as a line that crosses from ring 3's lane to ring 0's and back. */
export function drawPath(
  path: GateStep[],
  stage: GateStage | undefined,
  open: (source: SourceLine) => void,
): HTMLElement {
  const present = path.findIndex((step) => step.stage === stage);
  const rows = path.map((step, index) => {
    const { source, title, detail } = step;
    const row = html(
      'button',
      {
        class: classes('stage', STATIONS[step.stage].actor, index === present && 'lit'),
        'data-stage': step.stage,
        'aria-current': index === present ? 'step' : undefined,
        'aria-disabled': !source,
        title: [title, detail, source && fileAndLine(source)].filter(Boolean).join('\n'),
      },
      html('span', 'title clip', title),
      html('span', 'detail clip', detail),
    );
    if (source) row.onclick = () => open(source);
    return html('li', {}, row);
  });
  return html(
    'section',
    { class: 'path', 'aria-label': 'The path of a system call' },
    html(
      'div',
      { class: 'lanes', 'aria-hidden': true },
      html('b', 'user', '3'),
      html('b', 'kernel', '0'),
      'ring',
    ),
    html('div', 'stages', html('ol', {}, ...rows), drawTrack(path, present)),
  );
}

function drawTrack(path: GateStep[], present: number): SVGElement {
  const middleOf = (index: number): number =>
    (index + 0.5) * ROW + (present >= 0 && index > present ? LIT_EXTRA : 0);
  const height = middleOf(path.length);
  const points = path.map(({ stage }, index) => ({ ...STATIONS[stage], y: middleOf(index) }));
  const end = { actor: 'user', x: STATIONS.int.x, y: height - 1 };
  const lines = points.map(({ x, y }, index) => {
    const next = points[index + 1] ?? end;
    const middle = (y + next.y) / 2;
    return svg('path', {
      class: classes('line', next.actor, index < present && 'passed'),
      d: `M${x} ${y}C${x} ${middle} ${next.x} ${middle} ${next.x} ${next.y}`,
    });
  });
  const stations = points.flatMap(({ actor, x, y }, index) => [
    index === present && svg('circle', { class: `halo ${actor}`, cx: x, cy: y, r: 8 }),
    svg('circle', { class: classes('station', actor, index <= present && 'passed'), cx: x, cy: y, r: 3.5 }),
  ]);
  const lanes = ['user', 'kernel'].map((actor, index) =>
    svg('rect', { class: `lane ${actor}`, x: index * 28, width: 18, height, rx: 4 }),
  );
  return svg('svg', { width: WIDTH, height, 'aria-hidden': true }, ...lanes, ...lines, ...stations);
}
