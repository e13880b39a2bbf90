/** Turns a list of C calls into a NASM program that makes them, and its output into a line for each. */

type Operand = { shown: string; pushes: string[] };
export type Argument = number | bigint | string | Operand;

/** How to show the result. A `handle` is also kept, for `HANDLE` or `OTHER_HANDLE` to pass on. */
type Result = 'int' | 'sign' | 'truth' | 'long' | 'double' | 'text' | 'void' | 'handle' | 'other handle';

export interface Call {
  name: string;
  args: Argument[];
  result: Result;
  /** What `BUFFER` holds before the call. */
  before?: string;
  /** Whether errno is part of the outcome: C lets most functions change it even when they succeed. */
  showsErrno?: boolean;
}

export interface Script {
  calls: Call[];
  input?: string;
}

const BUFFER_SIZE = 96;
const MARK = '\xfe\xfdEND';
const RECORD_SIZE = 36 + BUFFER_SIZE;

export const buffer = (offset: number): Operand => ({
  shown: `buffer+${offset}`,
  pushes: [`buffer + ${offset}`],
});
export const BUFFER: Operand = { shown: 'buffer', pushes: ['buffer'] };
/** For a function that stores where it stopped. */
export const END: Operand = { shown: '&end', pushes: ['end_pointer'] };
export const variable = (name: string): Operand => ({ shown: name, pushes: [`dword [${name}]`] });
export const HANDLE = variable('handle');
export const OTHER_HANDLE = variable('other_handle');
export const COMPARE_BYTES: Operand = { shown: 'compare_bytes', pushes: ['compare_bytes'] };

function dwords(value: bigint, count: number) {
  return Array.from({ length: count }, (_, index) => String(BigInt.asUintN(32, value >> BigInt(32 * index))));
}

export function double(value: number): Operand {
  const bits = new BigUint64Array(Float64Array.of(value).buffer)[0];
  // A NaN's sign differs between hosts.
  const pushes = dwords(Number.isNaN(value) ? 0x7ff8n << 48n : bits, 2);
  return { shown: Object.is(value, -0) ? '-0' : String(value), pushes };
}

export function longDouble(exponent: number, significand: bigint): Operand {
  const bits = (BigInt(exponent) << 64n) | significand;
  return { shown: `long double 0x${bits.toString(16)}`, pushes: dwords(bits, 3) };
}

export const call = (result: Result, name: string, ...args: Argument[]): Call => ({ name, args, result });
export const withErrno = (made: Call): Call => ({ ...made, showsErrno: true });
export const withBuffer = (before: string, made: Call): Call => ({ ...made, before });

/** Every byte from 0x80 up is escaped too, so that recordings are ASCII. */
const quote = (text: string) =>
  JSON.stringify(text).replace(
    /\\u00(..)|[\x7f-\xff]/g,
    (match, digits) => `\\x${digits ?? match.charCodeAt(0).toString(16)}`,
  );
const bytesOf = (text: string) => [...Buffer.from(text, 'latin1'), 0].join(',');

/** Pointers are reported as distances from the buffer, since glibc's program lies at other addresses. */
const SUPPORT = `
global main
extern fflush, __errno_location, stdin, stdout, stderr
%macro PREPARE 1
    mov esi, %1
    call prepare
    mov ebx, 11111111h
    mov esi, 22222222h
    mov edi, 33333333h
%endmacro
prepare:
    mov edi, buffer
    mov ecx, ${BUFFER_SIZE}
    mov al, '~'
    rep stosb
    mov edi, buffer
.copy:
    test esi, esi
    jz .copied
    movsb
    cmp byte [edi - 1], 0
    jne .copy
.copied:
    mov dword [end_pointer], 0
    call __errno_location
    mov dword [eax], 0
    ret
copy_text:
    pushad
    mov esi, eax
    test esi, esi
    jz .done
    call prepare
.done:
    popad
    ret
compare_bytes:
    mov eax, [esp + 4]
    mov edx, [esp + 8]
    movzx eax, byte [eax]
    movzx edx, byte [edx]
    sub eax, edx
    ret
report:
    mov [result], eax
    mov [result + 4], edx
    lea eax, [ebx + esi + 33333333h]
    sub eax, edi
    xor eax, 33333333h
    mov [changed], eax
    call __errno_location
    mov eax, [eax]
    mov [error], eax
    push 0
    call fflush
    pop eax
    mov eax, 4
    mov ebx, 1
    mov ecx, mark
    mov edx, ${MARK.length + RECORD_SIZE}
    int 80h
    ret
section .bss
handle: resd 1
other_handle: resd 1
section .data
mark: db ${bytesOf(MARK).slice(0, -2)}
result: dd 0, 0
real: dq 0
error: dd 0
changed: dd 0
end_pointer: dd 0
dd buffer, strings_end
buffer: times ${BUFFER_SIZE} db 0
dd 0`;

export function sourceOf({ calls }: Script): string {
  const strings: string[] = [];
  const label = (text: string) => `string${strings.push(`string${strings.length}: db ${bytesOf(text)}`) - 1}`;
  const pushesOf = (argument: Argument) => {
    if (typeof argument === 'string') return [label(argument)];
    if (typeof argument === 'object') return argument.pushes;
    return dwords(BigInt(argument), typeof argument === 'bigint' ? 2 : 1);
  };
  const code = calls.flatMap(({ name, args, result, before }) => {
    const pushes = args.flatMap(pushesOf).reverse();
    return [
      `PREPARE ${before === undefined ? 0 : label(before)}`,
      `sub esp, ${4 * (-pushes.length & 3)}`,
      ...pushes.map((operand) => `push ${operand}`),
      `call $${name}`,
      `add esp, ${4 * ((pushes.length + 3) & ~3)}`,
      result === 'double' ? 'fstp qword [real]' : '',
      result === 'text' ? 'call copy_text' : '',
      result.endsWith('handle') ? `mov [${result.replace(' ', '_')}], eax` : '',
      'call report',
    ];
  });
  return [
    ...new Set(calls.map(({ name }) => `extern $${name}`)),
    'section .text',
    SUPPORT,
    ...strings,
    'strings_end:',
    'section .text',
    ...[
      'main:',
      'pushad',
      'mov ebp, esp',
      'and esp, -16',
      ...code,
      'mov esp, ebp',
      'popad',
      'xor eax, eax',
      'ret',
    ],
  ].join('\n');
}

/** Such as `sprintf(buffer, "%x", 255) = 2, buffer "ff\x00"`. */
export function transcriptOf({ calls }: Script, output: Buffer): string[] {
  let at = 0;
  return calls.map((made) => {
    const shown = made.args.map((each) =>
      typeof each === 'object' ? each.shown : typeof each === 'string' ? quote(each) : each,
    );
    const mark = output.indexOf(MARK, at, 'latin1');
    if (mark < 0) return `${made.name}(${shown.join(', ')}) did not return`;
    const printed = output.toString('latin1', at, mark);
    const record = output.subarray(mark + MARK.length, (at = mark + MARK.length + RECORD_SIZE));
    const [error, changed, end, base, limit] = [16, 20, 24, 28, 32].map((offset) =>
      record.readUInt32LE(offset),
    );
    const pointer = (value: number) =>
      value >= base && value < limit ? `buffer+${value - base}` : `${value | 0}`;
    const stored = record.toString('latin1', 36).replace(/~+$/, '');
    return [
      `${made.name}(${shown.join(', ')}) = ${resultOf(made.result, record, pointer)}`,
      printed && `prints ${quote(printed)}`,
      stored && `buffer ${quote(stored)}`,
      end && `end ${pointer(end)}`,
      made.showsErrno && `errno ${error}`,
      changed && "changes its caller's registers",
    ]
      .filter(Boolean)
      .join(', ');
  });
}

function resultOf(result: Result, record: Buffer, pointer: (value: number) => string) {
  const eax = record.readInt32LE(0);
  if (result === 'int') return pointer(eax >>> 0);
  if (result === 'long') return record.readBigInt64LE(0);
  if (result === 'double') return double(record.readDoubleLE(8)).shown;
  if (result === 'sign') return Math.sign(eax);
  return result === 'void' ? 'void' : eax !== 0 && (result === 'truth' || eax !== -1);
}
