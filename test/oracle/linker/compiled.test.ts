import { test } from 'vitest';
import { compileSample } from '../c/compile';
import { expectSameAsLd } from './ld';

test.each([
  'gcc -m32',
  'gcc -m32 -O2 -fcommon',
  'gcc -m32 -O2 -fno-pic -ffunction-sections -fdata-sections',
  'gcc -m32 -fPIC -fno-plt -O1',
  'gcc -m32 -fPIC -Wa,-mrelax-relocations=no',
  'gcc -m32 -fno-asynchronous-unwind-tables',
  'clang --target=i386-elf',
  'clang --target=i386-elf -O2 -fcommon',
  'clang --target=i386-elf -fPIC -O1',
  'clang -m32',
])('objects from %s get the addresses and bytes that ld gives them', (build) => {
  const { folder } = compileSample(build);
  expectSameAsLd(folder, ['main.o', 'other.o']);
});
