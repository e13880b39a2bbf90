/** Our assembler and our PC, for tests that boot Multiboot images. */
import fs from 'node:fs';
import { assemble } from '../../src/assembler/assemble';
import { loadMultiboot, type MultibootOptions } from '../../src/machine/multiboot';
import { createPc, type PcOptions } from '../../src/machine/pc';
import { PROJECT } from '../support/tools';

export const GUEST_SOURCES = `${PROJECT}/test/machine/compared`;

/** Several tests boot the same probes, which take longer to assemble than to run. */
const assembled = new Map<string, Uint8Array>();

/** Gives a flat binary. The text may include the files of `GUEST_SOURCES`. */
export function assembleFlat(text: string): Uint8Array {
  if (!assembled.has(text)) assembled.set(text, assembleAfresh(text));
  return assembled.get(text)!.slice();
}

function assembleAfresh(text: string): Uint8Array {
  const path = `${GUEST_SOURCES}/(text).asm`;
  const read = (wanted: string) =>
    wanted === path ? Buffer.from(text) : fs.existsSync(wanted) ? fs.readFileSync(wanted) : undefined;
  const { binary, diagnostics } = assemble({ path, read, format: 'bin' });
  if (binary) return binary;
  throw new Error(diagnostics.map(({ origin, message }) => `${origin?.line}: ${message}`).join('\n'));
}

/** A PC whose console has no input, and keeps what it is sent. */
export function newPc(options: Partial<PcOptions> = {}) {
  const sent: number[] = [];
  const console = {
    isTerminal: () => false,
    write: (_: unknown, bytes: Uint8Array) => void sent.push(...bytes),
    read: () => new Uint8Array(0),
    setMode() {},
  };
  return { ...createPc({ console, now: () => 0, ...options }), printed: () => Buffer.from(sent) };
}

export function bootPc(image: Uint8Array, options: Partial<PcOptions & MultibootOptions> = {}) {
  const pc = newPc(options);
  loadMultiboot(pc.machine, image, { name: 'kernel', ...options });
  return pc;
}

/** Runs an image until it writes to the exit port, and gives all that it sent to COM1. */
export function printedBy(image: Uint8Array, options: Partial<PcOptions & MultibootOptions> = {}) {
  const { machine, printed } = bootPc(image, options);
  const stop = machine.run(1e9);
  if (stop.kind === 'exit') return printed();
  throw new Error(`The machine stopped at ${machine.cpu.eip.toString(16)}: ${JSON.stringify(stop)}`);
}

/** A flat kernel at 1 MiB, which begins with these lines. */
export function flatKernel(lines: string) {
  return assembleFlat(`bits 32
    org 0x100000
    header: dd 0x1BADB002, 0x10000, -(0x1BADB002 + 0x10000), header, header, 0, 0, start
    start: ${lines}`);
}
