import { runSource } from '../../support/run';
import { PROJECT } from '../../support/tools';
import { sourceOf, transcriptOf, type Script } from './script';

/** What glibc did under qemu-i386. `npm run test:oracle -- -u` writes these again. */
export const recordingOf = (name: string) => `${PROJECT}/test/guest/library/glibc/${name}.txt`;

export async function runOnCsd(script: Script) {
  const { stdoutBytes } = await runSource(sourceOf(script), {
    input: Buffer.from(script.input ?? '', 'latin1'),
  });
  return transcriptOf(script, stdoutBytes);
}
