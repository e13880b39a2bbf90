/** The cases whose outcomes are recorded beside this file. `npm run test:oracle -- -u` records them again. */
import { createHash } from 'node:crypto';
import { GUEST_SOURCES } from '../boot';
import { DEVICE_PROBES } from './device-probes';
import { GRIDS } from './grids';
import { lineOf, type Assemble, type Batch, type Outcome } from './harness';
import { probeBatch } from './probe';
import { PROBES } from './probes';
import { sequenceBatch } from './sequences';
import { TRANSCENDENTAL, x87Batch } from './x87-cases';

/** A prime, so that a sample meets every value of every register of a grid. */
const GRID_STRIDE = 37;
const SMALL_GRID = 100;

export const isAlgebraic = (text: string) => !TRANSCENDENTAL.test(text);

export const RECORDED_FROM_QEMU: Record<string, (assemble: Assemble) => Batch> = {
  sequences: () => sequenceBatch(0, 100),
  probes: (assemble) =>
    probeBatch(
      PROBES.filter(({ manual }) => !manual),
      assemble,
    ),
  grids: (assemble) =>
    probeBatch(
      GRIDS.map(({ inputs = [], ...probe }) => ({
        ...probe,
        inputs: inputs.filter((_, index) => inputs.length < SMALL_GRID || index % GRID_STRIDE === 0),
      })),
      assemble,
    ),
  devices: (assemble) => probeBatch(DEVICE_PROBES, assemble),
};

export const recordedFromProcessor = () => x87Batch(0, 1200, 'processor', isAlgebraic);

export const recordingPath = (name: string) => `${GUEST_SOURCES}/recordings/${name}.txt`;

/** A line for each name: a digest of the outcomes of its cases, and the name. */
export function recordingOf({ cases }: Batch, outcomes: Outcome[]) {
  const lines = new Map<string, string>();
  cases.forEach((one, index) =>
    lines.set(one.name, `${lines.get(one.name) ?? ''}${lineOf(one, outcomes[index])}\n`),
  );
  const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 12);
  return [...lines].map(([name, text]) => `${digest(text)} ${name}\n`).join('');
}
