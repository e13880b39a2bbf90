import fc from 'fast-check';
import {
  buffer,
  BUFFER,
  call,
  COMPARE_BYTES,
  double,
  END,
  HANDLE,
  longDouble,
  OTHER_HANDLE,
  variable,
  withBuffer,
  withErrno,
  type Argument,
  type Call,
  type Script,
} from './script';

const [STDIN, STDOUT] = ['stdin', 'stdout'].map(variable);
const printf = (...args: Argument[]) => call('int', 'printf', ...args);
/** Each conversion stores into its own sixteen bytes. */
const sscanf = (text: string, format: string) =>
  call('int', 'sscanf', text, format, ...[0, 16, 32, 48].map(buffer));

const NUMBERS = [
  ...[
    '0',
    '42',
    '  -17x',
    '+5',
    '',
    'x',
    '-',
    '0x1fg',
    '0x',
    '017',
    '09',
    '2147483647',
    '2147483648',
    '-2147483648',
  ],
  ...[
    '-2147483649',
    '4294967295',
    '4294967296',
    '-1',
    '9223372036854775807',
    '9223372036854775808',
    '\t\n 7',
  ],
  ...[
    '-9223372036854775808',
    '-9223372036854775809',
    '18446744073709551616',
    '99999999999999999999999',
    'zZ',
  ],
];
const REALS = [
  ...[
    '1.5',
    '-0',
    '.5',
    '5.',
    '.',
    '1e3',
    '1e',
    '1e+',
    '1E-3x',
    '0.1',
    '3.141592653589793',
    '123456789012345678',
  ],
  ...[
    '1e308',
    '1e309',
    '2.2250738585072014e-308',
    '5e-324',
    '1e-400',
    'inf',
    '-Infinity',
    'infin',
    'nan',
    'e5',
    ' +2',
  ],
];
const CLASSES = 'upper lower alpha digit xdigit space print graph blank cntrl punct alnum'.split(' ');

/** What the library must do as glibc does. */
export const SCRIPTS: Record<string, Script> = {
  printf: {
    calls: [
      printf('plain\n'),
      printf(''),
      printf('%d %i %u %x %X %o %c %s %%', -5, 7, -1, 255, 255, 8, 65, 'text'),
      printf('[%5d][%-5d][%05d][%+d][% d][%.3d][%8.3d][%08.3d][%.0d]', 42, 42, -42, 42, 42, 7, -7, 7, 0),
      printf('[%*d][%*d][%.*d][%.*s]', 6, 1, -6, 2, -1, 3, 2, 'abc'),
      printf('%#x %#X %#o %#x %#o %#.0o', 255, 255, 8, 0, 0, 0),
      printf('%hhd %hd %hhu %hu %ld %zu', 200, 40000, 300, 70000, -1, 5),
      printf('%lld %llu %llx %jd', -(2n ** 63n), 2n ** 64n - 1n, 0x123456789abcdefn, 10n ** 15n),
      printf('[%s][%.3s][%10s][%p][%p][%12p]', 0, 0, 0, 0, 0x1234, 0xabc),
      printf('[%c][%3c][%-3c]', 0, 120, 121),
      printf('%f %.0f %.1f %.2f %#.0f', ...[3.14159, 2.5, 0.25, 1.005, 3].map(double)),
      printf('%f %F %5.1f %05f %e %g', ...[Infinity, -Infinity, NaN, Infinity, -0, 0].map(double)),
      printf('%f', double(Number.MAX_VALUE)),
      printf('%.1080f', double(Number.MIN_VALUE)),
      printf('%g %g %g %g %#g %.0g %G', ...[100000, 1000000, 0.0001, 0.00001, 1, 15, 1e-10].map(double)),
      printf('%e %.0e %.3E %lf', ...[12345.678, 9.5, 9.9996, 0.1].map(double)),
      printf(
        '%.20Lf %Le %Lg',
        longDouble(0x4000, 0xc90fdaa22168c235n),
        longDouble(0x7ffe, 2n ** 64n - 1n),
        longDouble(0, 1n),
      ),
      printf('%a %A %.1a %a %a %#.0a', ...[1, -255.5, 1.97, 0, 5e-324, 1.5].map(double)),
      printf('%La %.0La', longDouble(0x4000, 0xc90fdaa22168c235n), longDouble(0xbfff, 2n ** 64n - 1n)),
      printf('ab%ncd%hhn', BUFFER, buffer(8)),
      printf('%y %5k'),
      printf('%1500d', 1),
      call('int', 'fprintf', STDOUT, '%s=%d', 'a', 1),
      call('int', 'sprintf', BUFFER, '%s-%03d', 'id', 7),
      ...[0, 1, 4, 6, 7].map((room) => call('int', 'snprintf', BUFFER, room, '%s', 'abcdef')),
      call('int', 'snprintf', 0, 0, '%d', 12345),
      withBuffer('AAAABBBB', call('int', 'vprintf', '%x %c', BUFFER)),
      withBuffer('AAAABBBB', call('int', 'vfprintf', STDOUT, '%x', BUFFER)),
      withBuffer('AAAABBBB', call('int', 'vsprintf', buffer(16), '%x', BUFFER)),
      withBuffer('AAAABBBB', call('int', 'vsnprintf', buffer(16), 4, '%x', BUFFER)),
      call('int', '__printf_chk', 1, '%d', 5),
      call('int', '__fprintf_chk', STDOUT, 1, '%d', 5),
      call('int', '__sprintf_chk', BUFFER, 1, -1, '%d', 5),
      call('int', '__snprintf_chk', BUFFER, 3, 1, 90, '%d', 5678),
    ],
  },
  output: {
    calls: [
      call('int', 'puts', 'line'),
      call('int', 'puts', ''),
      call('int', 'fputs', 'no feed', STDOUT),
      call('int', 'putchar', 0x1c8),
      call('int', 'fputc', 65, STDOUT),
      call('int', 'putc', 10, STDOUT),
      call('int', 'fwrite', 'abcdef', 2, 3, STDOUT),
      call('int', 'fwrite', 'abcdef', 0, 3, STDOUT),
      call('int', 'fflush', STDOUT),
      ...['stdin', 'stdout', 'stderr'].map((name) => call('int', 'fileno', variable(name))),
    ],
  },
  input: {
    input: `12 -7\nword  rest of line\nA\xffB${'x'.repeat(5000)}\n3.5,0x10 last`,
    calls: [
      call('int', 'scanf', '%d%d', BUFFER, buffer(4)),
      call('int', 'scanf', '%d', BUFFER),
      call('int', 'scanf', '%s', BUFFER),
      call('int', 'fgets', BUFFER, 6, STDIN),
      call('int', 'fgets', BUFFER, 1, STDIN),
      call('int', 'fgets', BUFFER, 80, STDIN),
      call('int', 'getchar'),
      call('int', 'fgetc', STDIN),
      call('int', 'ungetc', 81, STDIN),
      call('int', 'getc', STDIN),
      call('int', 'fread', BUFFER, 2, 3, STDIN),
      call('int', 'scanf', '%*[x]%n', BUFFER),
      call('int', 'fscanf', STDIN, '%lf,%i ', BUFFER, buffer(8)),
      call('int', 'feof', STDIN),
      call('int', 'gets', BUFFER),
      call('int', 'feof', STDIN),
      call('int', 'getchar'),
      call('int', 'scanf', '%d', BUFFER),
      call('int', 'fgets', BUFFER, 80, STDIN),
      call('int', 'ferror', STDIN),
    ],
  },
  sscanf: {
    calls: [
      ...NUMBERS.flatMap((text) => ['%d%n', '%i%n', '%u', '%lld'].map((format) => sscanf(text, format))),
      ...['1.5', '-0', '.5', '1e3', '0.1', 'inf', 'x', '', '1e-45'].map((text) => sscanf(text, '%f%n')),
      sscanf('0.1 0.1', '%lf %Lf'),
      sscanf('ff 17 300 70000', '%x %o %hhd %hd'),
      sscanf('12345', '%2d%2d%2d'),
      sscanf('ab cd', '%c%c%c%2c'),
      sscanf('  hello world', '%3s%s%*s%n'),
      sscanf('abc]-def,1', '%[]a-c-]%[^,],%d'),
      sscanf('50 % 3', '%d %% %d'),
      sscanf('a=1', 'b=%d'),
      sscanf('5', '%*d%d'),
      sscanf('1,', '%d,%d'),
    ],
  },
  numbers: {
    calls: [
      ...NUMBERS.flatMap((text) => [
        call('int', 'atoi', text),
        withErrno(call('int', 'strtol', text, END, 0)),
        withErrno(call('int', 'strtoul', text, END, 16)),
        withErrno(call('long', 'strtoll', text, END, 10)),
        withErrno(call('long', 'strtoull', text, END, 36)),
      ]),
      withErrno(call('int', 'strtol', '5', 0, 1)),
      call('long', 'atoll', '-123456789012'),
      call('int', 'atol', '77'),
      ...REALS.map((text) => call('double', 'strtod', text, END)),
      call('double', 'atof', '2.75'),
      ...[5, -5, 0].flatMap((value) => [call('int', 'abs', value), call('int', 'labs', value)]),
      call('int', 'rand'),
      ...[0, 42, -7].flatMap((seed) => [
        call('void', 'srand', seed),
        call('int', 'rand'),
        call('int', 'rand'),
      ]),
    ],
  },
  strings: {
    calls: [
      ...['', 'abc'].flatMap((text) => [
        call('int', 'strlen', text),
        call('int', 'strnlen', text, 2),
        call('int', 'strcpy', BUFFER, text),
        call('int', 'stpcpy', BUFFER, text),
        ...[2, 5].map((count) => call('int', 'strncpy', BUFFER, text, count)),
        withBuffer('xy', call('int', 'strcat', BUFFER, text)),
        withBuffer('xy', call('int', 'strncat', BUFFER, text, 2)),
        call('text', 'strdup', text),
      ]),
      ...[
        ['a', 'a'],
        ['a', 'b'],
        ['ab', 'a'],
        ['', 'a'],
        ['\xe9', 'z'],
        ['ABc', 'abD'],
        ['[', 'A'],
      ].flatMap(([a, b]) => [
        ...['strcmp', 'strcasecmp'].map((name) => call('sign', name, a, b)),
        ...['strncmp', 'strncasecmp', 'memcmp'].flatMap((name) =>
          [0, 2].map((count) => call('sign', name, a, b, count)),
        ),
      ]),
      ...[108, 122, 0].flatMap((character) => [
        call('int', 'strchr', 'hello', character),
        call('int', 'strrchr', 'hello', character),
        call('int', 'memchr', 'hello', character, 5),
      ]),
      ...['', 'aab', 'b', 'ac', 'aaabx'].flatMap((part) =>
        ['strstr', 'strspn', 'strcspn', 'strpbrk'].map((name) => call('int', name, 'aaab', part)),
      ),
      call('int', 'strtok', ',,one, two,', ', '),
      ...[1, 2, 3].map(() => call('int', 'strtok', 0, ', ')),
      call('int', 'memset', BUFFER, 0x141, 5),
      call('int', 'memcpy', BUFFER, 'abcdef', 4),
      withBuffer('abcdef', call('int', 'memmove', buffer(2), BUFFER, 5)),
      withBuffer('abcdef', call('int', 'memmove', BUFFER, buffer(2), 3)),
      ...[0, 1, 2, 35].map((count) =>
        withBuffer(
          'the quick brown fox jumps over dogs',
          call('void', 'qsort', BUFFER, count, 1, COMPARE_BYTES),
        ),
      ),
      withBuffer('c1.a2.d3.b4.', call('void', 'qsort', BUFFER, 4, 3, COMPARE_BYTES)),
      ...[0, 2, 14, 38, 75, 999].map((error) => call('text', 'strerror', error)),
      call('int', 'getenv', 'NO_SUCH_VARIABLE'),
    ],
  },
  characters: {
    calls: [-1, 9, 32, 48, 70, 71, 95, 122, 127, 200].flatMap((character) => [
      ...CLASSES.map((kind) => call('truth', `is${kind}`, character)),
      ...['toupper', 'tolower'].map((name) => call('int', name, character)),
    ]),
  },
  heap: {
    calls: [
      call('handle', 'malloc', 0),
      call('void', 'free', HANDLE),
      call('void', 'free', 0),
      call('handle', 'malloc', 10),
      call('void', 'strcpy', HANDLE, 'kept'),
      call('other handle', 'calloc', 3, 5),
      call('int', 'memcpy', BUFFER, OTHER_HANDLE, 15),
      call('handle', 'realloc', HANDLE, 300_000),
      call('text', 'strchr', HANDLE, 107),
      withErrno(call('other handle', 'realloc', HANDLE, -16)),
      withErrno(call('other handle', 'malloc', -1)),
      withErrno(call('other handle', 'calloc', 0x10000, 0x10000)),
      call('handle', 'realloc', HANDLE, 0),
    ],
  },
  files: {
    calls: [
      withErrno(call('handle', 'fopen', 'missing', 'r')),
      withErrno(call('handle', 'fopen', 'note', 'q')),
      call('handle', 'fopen', 'note', 'w+'),
      call('int', 'fprintf', HANDLE, '%d apples\nsecond\n', 12),
      call('int', 'ftell', HANDLE),
      call('void', 'rewind', HANDLE),
      call('int', 'fscanf', HANDLE, '%d', BUFFER),
      call('int', 'ftell', HANDLE),
      call('int', 'fseek', HANDLE, 1, 1),
      call('int', 'fputs', 'A', HANDLE),
      call('int', 'fseek', HANDLE, -7, 2),
      call('int', 'fread', BUFFER, 2, 10, HANDLE),
      call('int', 'feof', HANDLE),
      call('void', 'clearerr', HANDLE),
      call('int', 'feof', HANDLE),
      call('int', 'fclose', HANDLE),
      call('handle', 'fopen', 'note', 'ab'),
      call('int', 'fputs', 'third', HANDLE),
      call('int', 'fgetc', HANDLE),
      call('int', 'ferror', HANDLE),
      call('int', 'fclose', HANDLE),
      withErrno(call('handle', 'fopen', 'note', 'wx')),
      call('handle', 'fopen', 'note', 'r'),
      call('int', 'fread', BUFFER, 1, 90, HANDLE),
      call('int', 'fputc', 65, HANDLE),
      call('int', 'fclose', HANDLE),
      call('int', 'remove', 'note'),
      withErrno(call('int', 'remove', 'note')),
    ],
  },
  wrappers: {
    input: 'typed',
    calls: [
      call('int', 'write', 1, 'text', 4),
      call('int', 'read', 0, BUFFER, 20),
      call('int', 'mkdir', 'folder', 0o755),
      call('int', 'chdir', 'folder'),
      call('int', 'creat', 'a', 0o644),
      call('int', 'write', 3, 'abcdef', 6),
      call('int', 'dup', 3),
      call('int', 'dup2', 3, 9),
      call('int', 'lseek', 9, -2, 2),
      call('int', 'close', 4),
      call('int', 'rename', 'a', 'b'),
      call('int', 'access', 'b', 4),
      call('int', 'open', 'b', 0),
      call('int', 'pipe', BUFFER),
      call('int', 'unlink', 'b'),
      call('int', 'chdir', '..'),
      call('int', 'remove', 'folder'),
      call('handle', 'mmap', 0, 8192, 3, 0x22, -1, 0),
      call('int', 'munmap', HANDLE, 8192),
      call('handle', 'sbrk', 4096),
      call('int', 'brk', HANDLE),
      call('int', 'syscall', 4, 1, 'by number', 9),
      ...['getpid', 'getppid'].map((name) => call('void', name)),
      call('truth', 'time', 0),
      call('handle', 'malloc', 400),
      call('int', 'uname', HANDLE),
      call('int', 'gettimeofday', HANDLE, 0),
      ...[
        call('int', 'write', 77, 'x', 1),
        call('int', 'write', 1, 16, 1),
        call('int', 'open', 'missing', 0),
        call('int', 'rmdir', 'missing'),
        call('int', 'execve', 'missing', 0, 0),
        call('int', 'wait', 0),
        call('int', 'waitpid', -1, 0, 0),
        call('int', 'wait4', -1, 0, 0, 0),
        call('int', 'ioctl', 3, 0x5401, BUFFER),
        call('int', 'mmap', 0, 0, 3, 0x22, -1, 0),
        call('int', 'syscall', 17),
      ].map(withErrno),
    ],
  },
  helpers: {
    calls: [1n, -7n, 10n ** 18n, -(2n ** 63n), 0xfffffffffffffffn].flatMap((a) => [
      ...[3n, -(10n ** 10n), 2n ** 32n].flatMap((b) => [
        ...['__divdi3', '__moddi3', '__udivdi3', '__umoddi3', '__muldi3'].map((name) =>
          call('long', name, a, b),
        ),
        ...['__divmoddi4', '__udivmoddi4'].map((name) => call('long', name, a, b, BUFFER)),
      ]),
      ...['__ashldi3', '__lshrdi3', '__ashrdi3'].map((name) => call('long', name, a, 37)),
      ...['__popcountdi2', '__ctzdi2', '__ffsdi2'].map((name) => call('int', name, a)),
      call('int', '__popcountsi2', Number(BigInt.asIntN(32, a))),
    ]),
  },
  random: randomScript(1, 200),
};

/** Conversions with random flags, widths, precisions and values, both ways, and 64-bit divisions. */
export function randomScript(seed: number, numRuns: number): Script {
  const options = fc
    .tuple(
      fc.subarray([...'-+ #0']),
      fc.option(fc.integer({ min: 1, max: 25 })),
      fc.option(fc.nat(22), { freq: 2 }),
    )
    .map(
      ([flags, width, precision]) =>
        `%${flags.join('')}${width ?? ''}${precision === null ? '' : `.${precision}`}`,
    );
  const long = fc
    .tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 62n))
    .map(([bits, shift]) => bits >> shift);
  const real = fc.oneof(
    fc.double(),
    fc
      .tuple(fc.integer({ min: -1e6, max: 1e6 }), fc.constantFrom(1, 8, 10, 1000, 1e7))
      .map(([a, b]) => a / b),
  );
  const conversion = (letters: string[], value: fc.Arbitrary<Argument>) =>
    fc
      .tuple(options, fc.constantFrom(...letters), value)
      .map(([start, end, value]) => printf(start + end, value));
  const calls: fc.Arbitrary<Call>[] = [
    conversion(['d', 'u', 'x', 'X', 'o', 'hd', 'hhu'], fc.oneof(fc.integer(), fc.nat(9))),
    conversion(['lld', 'llu', 'llx', 'llo'], long),
    conversion(['f', 'f', 'e', 'g', 'g', 'E', 'G', 'a'], real.map(double)),
    conversion(['f', 'g'], real.map(double)),
    conversion(['s'], fc.stringMatching(/^[a-z ]{0,12}$/)),
    real.map((value) => call('double', 'strtod', String(value), END)),
    real.map((value) => sscanf(`${value} ${value}`, '%f%lf')),
    fc
      .tuple(fc.constantFrom('__divmoddi4', '__udivmoddi4'), long, long)
      .map(([name, a, b]) => call('long', name, a, b === 0n || b === -1n ? 1n : b, BUFFER)),
  ];
  return { calls: fc.sample(fc.oneof(...calls), { seed, numRuns }) };
}
