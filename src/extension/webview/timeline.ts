import type { TransitionRow } from '../../dap/protocol';
import { classes, ringClass, svg } from './dom';

const LANE = 15;
const GAP = 5;
const LABELS = 78;
/** More processes than this would leave no room for the list. */
const MAX_PROCESSES = 4;
const CHARACTER = 6.2;

export interface TimelineOptions {
  width: number;
  present: number;
  /** The `index` of the selected row. */
  selected?: number;
  choose(row: TransitionRow): void;
}

/** Where each row stands. Gaps grow with the logarithm of the time, or a long wait would hide all else. */
function positions(rows: TransitionRow[], width: number): number[] {
  const gaps = rows.map(({ step }, index) =>
    index === 0 ? 4 : 2 + Math.log2(1 + step - rows[index - 1].step),
  );
  const scale = Math.min((width - LABELS - 8) / gaps.reduce((sum, gap) => sum + gap, 11), 12);
  let x = LABELS;
  return gaps.map((gap) => Math.round((x += gap * scale)));
}

/** Two lanes for each process, and a line that is in ring 3's or ring 0's. */
export function drawTimeline(
  rows: TransitionRow[],
  { width, present, selected, choose }: TimelineOptions,
): SVGElement {
  const pids = [...new Set(rows.map(({ pid }) => pid))].sort((first = 0, second = 0) => first - second);
  const bands = Math.max(Math.min(pids.length, MAX_PROCESSES), 1);
  const bandOf = (pid?: number): number => Math.min(pids.indexOf(pid), bands - 1);
  const laneY = (band: number, ring: number): number =>
    band * (2 * LANE + GAP) + (ring === 0 ? 1.5 : 0.5) * LANE;
  const height = bands * (2 * LANE + GAP) - GAP;
  const parts: SVGElement[] = [];

  for (let band = 0; band < bands; band++) {
    const name =
      band === bands - 1 && pids.length > bands
        ? 'others'
        : pids[band] === undefined
          ? ''
          : `pid ${pids[band]}`;
    parts.push(svg('text', { x: 0, y: laneY(band, 3) + LANE / 2 }, name));
    for (const ring of [3, 0]) {
      const y = laneY(band, ring);
      const lane = {
        x: LABELS,
        y: y - LANE / 2 + 0.5,
        width: Math.max(width - LABELS, 0),
        height: LANE - 1,
        rx: 3,
      };
      parts.push(
        svg('rect', { class: `lane ${ringClass(ring)}`, ...lane }),
        svg('text', { class: `label ${ringClass(ring)}`, x: LABELS - 5, y }, `ring ${ring}`),
      );
    }
  }

  const xs = positions(rows, width);
  rows.forEach((row, index) => {
    const [x, next] = [xs[index], rows[index + 1]];
    const end = xs[index + 1] ?? Math.min(x + 72, width - 4);
    const [fromY, toY] = [row.from, row.to].map((ring) => laneY(bandOf(row.pid), ring));
    const nextY = next ? laneY(bandOf(next.pid), next.from) : toY;
    // A switch of process, or a transition that the filter hides, lies between the two.
    const stayEnd = nextY === toY ? end : (x + end) / 2;
    const name = row.cause === 'return' ? '' : (row.syscall?.name ?? row.title);
    const mark = svg(
      'g',
      { class: classes('mark', row.step > present && 'future', row.index === selected && 'selected') },
      svg('title', {}, row.title),
      index === 0 && svg('path', { class: `stay ${ringClass(row.from)}`, d: `M${LABELS + 3} ${fromY}H${x}` }),
      svg('path', { class: `stay ${ringClass(row.to)}`, d: `M${x} ${toY}H${stayEnd}` }),
      nextY !== toY && svg('path', { class: 'jump', d: `M${stayEnd} ${toY}L${end} ${nextY}` }),
      svg('path', { class: 'crossing', d: `M${x} ${fromY}V${toY}` }),
      svg('circle', { class: classes('dot', row.cause, row.failed && 'failed'), cx: x, cy: toY, r: 3 }),
      row.from !== 0 && name.length * CHARACTER < end - x - 6 && svg('text', { x: x + 5, y: fromY }, name),
      svg('rect', { class: 'target', x: x - 5, width: 10, height, rx: 3 }),
    );
    mark.onclick = () => choose(row);
    parts.push(mark);
  });
  return svg(
    'svg',
    { width, height, role: 'img', 'aria-label': 'Timeline of the rows in the list' },
    ...parts,
  );
}
