import { expect, test } from 'vitest';
import { SYSTEM_CALLS } from '../../../src/calls/catalogue';
import { CONSTANT_GROUPS } from '../../../src/calls/constants';
import { ERRORS } from '../../../src/calls/errors';
import { linuxCallName } from '../../../src/calls/linux-names';
import { mustRun, temporaryFolder } from '../../support/tools';

const HEADERS = [
  'errno',
  'fcntl',
  'signal',
  'stdio',
  'string',
  'unistd',
  'sys/ioctl',
  'sys/mman',
  'sys/syscall',
  'sys/wait',
];

/** What an i386 C program prints for each expression. */
function printedByGlibc(format: string, expressions: string[]) {
  const folder = temporaryFolder({
    'values.c': `${HEADERS.map((name) => `#include <${name}.h>\n`).join('')}
      int main(void) { ${expressions.map((text) => `printf("${format}\\n", ${text});`).join('\n')} }`,
  });
  mustRun('gcc', ['-m32', '-static', '-D_GNU_SOURCE', 'values.c', '-o', 'values'], { cwd: folder });
  return mustRun('qemu-i386', [`${folder}/values`])
    .toString()
    .trimEnd()
    .split('\n');
}

test("every number is that of Linux's headers", () => {
  const named = Array.from({ length: 451 }, (_, number) => ({ name: linuxCallName(number), number }));
  const ours = [
    ...[...SYSTEM_CALLS, ...named].flatMap(({ name, number }) =>
      name ? [[`__NR_${name}`, number] as const] : [],
    ),
    ...Object.entries(ERRORS).map(([name, { number }]) => [name, number] as const),
    ...Object.values(CONSTANT_GROUPS).flatMap((values) => Object.entries(values)),
  ];
  const theirs = printedByGlibc(
    '%d',
    ours.map(([name]) => name),
  );
  expect(ours).toEqual(ours.map(([name], index) => [name, Number(theirs[index])]));
});

test("every error has strerror's text", () => {
  const texts = printedByGlibc(
    '%s',
    Object.keys(ERRORS).map((name) => `strerror(${name})`),
  );
  expect(Object.values(ERRORS).map(({ text }) => text)).toEqual(texts);
});
