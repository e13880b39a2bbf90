import { expect, test } from 'vitest';
import { printedBy } from '../../machine/boot';
import { nasmFlat, printedByQemu } from './qemu';

test('a kernel is told the same by our loader as by that of QEMU', () => {
  const image = nasmFlat('%include "boot-information.asm"');
  const files = { first: Buffer.from('ONE'), second: Buffer.alloc(5000, 'TWO') };
  const printed = printedBy(image, {
    commandLine: 'kernel root=/ quiet',
    modules: [
      { bytes: files.first, commandLine: 'first a b' },
      { bytes: files.second, commandLine: 'second' },
    ],
  });
  expect(printed).toEqual(
    printedByQemu(image, ['-append', 'root=/ quiet', '-initrd', 'first a b,second'], files),
  );
});
