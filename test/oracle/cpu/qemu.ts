import fs from 'node:fs';
import { GUEST_SOURCES } from '../../machine/boot';
import { mustRun, QEMU_FLAGS, runTool, temporaryFolder } from '../../support/tools';

export function nasmFlat(text: string): Uint8Array {
  const cwd = temporaryFolder({ 'text.asm': text });
  mustRun('nasm', ['-f', 'bin', '-I', `${GUEST_SOURCES}/`, '-o', 'text.bin', 'text.asm'], { cwd });
  return fs.readFileSync(`${cwd}/text.bin`);
}

/** Boots the image as the file `kernel`, beside any other files, and gives all that it sent to COM1. */
export function printedByQemu(
  image: Uint8Array,
  flags: string[] = [],
  files: Record<string, Uint8Array> = {},
) {
  const cwd = temporaryFolder({ kernel: image, ...files });
  const { stderr } = runTool(
    'qemu-system-i386',
    [...QEMU_FLAGS, ...'-cpu pentium2 -m 64 -serial file:printed -kernel kernel'.split(' '), ...flags],
    { cwd },
  );
  if (!fs.existsSync(`${cwd}/printed`)) throw new Error(stderr);
  const printed = fs.readFileSync(`${cwd}/printed`);
  fs.rmSync(cwd, { recursive: true });
  return printed;
}
