import { fromBytes } from '../../host/byte-strings';
import { viewOf } from '../bytes';
import { ElfError } from './error';
import { EM_386, HEADER_SIZE, MAGIC } from './format';

const MACHINES: Record<number, string> = {
  2: 'SPARC',
  8: 'MIPS',
  20: 'PowerPC',
  21: 'PowerPC',
  40: 'ARM',
  62: 'x86-64',
  83: 'AVR',
  183: 'ARM64',
  243: 'RISC-V',
};
const EM_X86_64 = 62;
const REBUILD = 'Build it with `nasm -f elf32`, `gcc -m32` or `clang --target=i386-elf`.';

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** What a file is, if it is a binary of some other format that people mistake for ELF. */
export function otherBinaryFormat(bytes: Uint8Array): string | undefined {
  const start = fromBytes(bytes.subarray(0, 8));
  if (start === '!<arch>\n') return 'an archive of objects';
  if (!bytes.subarray(0, 64).includes(0)) return undefined;
  if (start.startsWith('MZ')) return 'a Windows or DOS executable';
  if (start.startsWith('\x4c\x01') || start.startsWith('\x64\x86')) return 'a Windows (COFF) object';
  if (/^([\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe)/.test(start)) return 'a macOS (Mach-O) file';
  if (start.startsWith('BC\xc0\xde')) return 'LLVM bitcode';
  return undefined;
}

/** Throws unless the file begins with the header of a 32-bit x86 ELF file. */
export function requireI386(path: string, bytes: Uint8Array): void {
  if (!isElf(bytes)) {
    const format = bytes.length === 0 ? 'empty' : otherBinaryFormat(bytes);
    const hint = format?.includes('archive') ? 'Unpack it with `ar x` and name the objects.' : REBUILD;
    throw new ElfError('not-elf', path, `is ${format ? `${format}, ` : ''}not an ELF file`, hint);
  }
  if (bytes.length < HEADER_SIZE)
    throw new ElfError('elf-truncated', path, 'is truncated: it ends inside the ELF header');
  const [wordSize, byteOrder] = bytes.subarray(4);
  const machine = viewOf(bytes).getUint16(18, byteOrder !== 2);
  if (machine === EM_X86_64)
    throw new ElfError('elf-64-bit', path, 'holds 64-bit code, and CSD runs only 32-bit x86', REBUILD);
  if (machine !== EM_386) {
    const name = MACHINES[machine] ?? `machine type ${machine}`;
    throw new ElfError('elf-foreign', path, `is built for ${name}, and CSD runs only 32-bit x86`, REBUILD);
  }
  if (wordSize !== 1 || byteOrder !== 1)
    throw new ElfError('elf-damaged', path, 'is damaged: it is for x86, yet not 32-bit little-endian');
}
