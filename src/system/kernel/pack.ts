import { alignUp, PAGE_SIZE } from '../../objects/bytes';
import { writeExecutable } from '../../objects/elf/write-executable';
import type { Executable, Segment } from '../../objects/model';

/** The machine that CSD is given. */
export const KERNEL_MEMORY_BYTES = 256 << 20;

/** It must fit twice, as a file and loaded, in the 128 MB that QEMU gives by default. */
const LARGEST_PROGRAM = 48 << 20;
/** `MAX_ARGUMENT_BYTES` of layout.inc. */
const MAX_ARGUMENT_BYTES = 128 << 10;
/** `BootBlock` and `Arguments` of structures.inc, up to the strings. */
const HEADER_BYTES = 5 * 4;

/** The program or its arguments pass a limit. */
export class ImageError extends Error {}

export interface BootProgram {
  elf: Uint8Array;
  /** Becomes `argv[0]`. */
  path: string;
  args: readonly string[];
  env: Readonly<Record<string, string>>;
}

/** The kernel and its first program as one Multiboot ELF. Throws an `ImageError`. */
export function packImage(kernel: Executable, program: BootProgram): Uint8Array {
  const [first] = kernel.segments;
  const address = alignUp(kernel.symbols.findLast(({ name }) => name === '_end')!.value, PAGE_SIZE);
  const bytes = bootBlock(program);
  const block: Segment = {
    address,
    physicalAddress: address - first.address + first.physicalAddress,
    bytes,
    memorySize: bytes.length,
    writable: false,
    executable: false,
  };
  return writeExecutable({ ...kernel, segments: [...kernel.segments, block] });
}

function bootBlock({ elf, path, args, env }: BootProgram): Uint8Array {
  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  // A zero byte ends a string, here as in C.
  const texts = [path, ...args, ...variables].map((text) => `${text.split('\0')[0]}\0`);
  const strings = new TextEncoder().encode(texts.join(''));
  if (strings.length > MAX_ARGUMENT_BYTES) {
    throw new ImageError(
      `The arguments and the environment take ${strings.length} bytes; CSD allows ${MAX_ARGUMENT_BYTES}.`,
    );
  }
  if (elf.length > LARGEST_PROGRAM) {
    throw new ImageError(
      `The program's file is larger than the ${LARGEST_PROGRAM >> 20} MB that CSD can boot with.`,
    );
  }
  const programOffset = alignUp(HEADER_BYTES + strings.length, 4);
  const block = new Uint8Array(programOffset + elf.length);
  const view = new DataView(block.buffer);
  [programOffset, elf.length, 1 + args.length, variables.length, strings.length].forEach((value, index) =>
    view.setUint32(4 * index, value, true),
  );
  block.set(strings, HEADER_BYTES);
  block.set(elf, programOffset);
  return block;
}
