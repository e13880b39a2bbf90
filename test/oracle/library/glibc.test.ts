import { expect, test } from 'vitest';
import { recordingOf, runOnCsd } from '../../guest/library/run-script';
import { sourceOf, transcriptOf, type Script } from '../../guest/library/script';
import { randomScript, SCRIPTS } from '../../guest/library/scripts';
import { mustRun, temporaryFolder } from '../../support/tools';

function runOnGlibc(script: Script) {
  const cwd = temporaryFolder({ 'script.asm': sourceOf(script) });
  mustRun('nasm', ['-f', 'elf32', 'script.asm'], { cwd });
  mustRun('gcc', ['-m32', '-static', 'script.o', '-o', 'script'], { cwd });
  const input = Buffer.from(script.input ?? '', 'latin1');
  return transcriptOf(script, mustRun('qemu-i386', ['./script'], { cwd, input }));
}

test.each(Object.keys(SCRIPTS))('the recording is what glibc does: %s', async (name) => {
  await expect(`${runOnGlibc(SCRIPTS[name]).join('\n')}\n`).toMatchFileSnapshot(recordingOf(name));
});

test('5,000 random conversions and divisions give what glibc gives', async () => {
  const script = randomScript(2, 5000);
  const [ours, theirs] = [await runOnCsd(script), runOnGlibc(script)];
  expect(ours.flatMap((line, index) => (line === theirs[index] ? [] : [line, theirs[index]]))).toEqual([]);
});
