// Recognises sources for other assemblers and systems, where one sentence helps more than a hundred errors.
import type { Diagnostic } from '../../objects/diagnostic';
import type { OutputFormat } from '../api';
import type { SourceFile } from '../source/source-files';

interface Dialect {
  what: string;
  hint: string;
  /** Each has a weight, and counts on at most that many lines. No slip of a NASM user may reach `ENOUGH`. */
  signs: [pattern: RegExp, weight: number, lines?: number][];
  onlyIn?: OutputFormat;
}

const ENOUGH = 4;
const LINES_READ = 5000;
const COLUMNS_READ = 200;

const DIALECTS: Dialect[] = [
  {
    what: 'written for the flat assembler (FASM)',
    hint: 'Drop format and entry, write section .text and section .data, and use resb for rb.',
    signs: [
      [/^format\s+(elf|pe|mz|ms|coff|binary)/, 4],
      [/^(segment|section\s+''.*)\s+(readable|writeable|executable)/, 3],
      [/^entry\s+\S+$/, 1],
      [/^\w+:?\s+r[bwd]\s+\w/, 1],
    ],
  },
  {
    what: 'written for MASM or TASM',
    hint: 'NASM has section for .code and .data, plain labels for proc, and neither ptr nor offset.',
    signs: [
      [/^\.model\s/, 4],
      [
        /^(\.([3-6]86p?|code|stack|const|startup)\b|\.data\?|assume\s+[c-gs]s\s*:|includelib\s|option\s+casemap)/,
        2,
        2,
      ],
      [/^\w+\s+(proc|endp|ends|segment|proto)\b/, 2, 2],
      [/^end\s+\w+$|^invoke\s|^include\s+[\w\\]/, 1, 2],
      [/\b(byte|d?word)\s+ptr\b|\boffset\s+\w/, 1],
    ],
  },
  {
    what: 'written for another processor than the x86',
    hint: 'It looks like MIPS, RISC-V or ARM code.',
    signs: [
      [
        /^(li|la|lw|sw|addiu?|move)\s+\$?([atsvx]\d+|sp|ra)\s*,|^(ldr|str|mov|add)\s+[rxw]\d+\s*,.*[#=]|^(ecall|(svc|swi)\s+#?0)$/,
        2,
        2,
      ],
    ],
  },
  {
    what: 'written for the GNU assembler (GAS)',
    hint: 'In NASM the destination comes first, registers have no % and numbers no $, and directives no dot.',
    signs: [
      [/^\.(intel|att)_syntax\b/, 4],
      [/^(\w+:\s*)?[a-z]+\s+.*%[er]?([a-d]x|[sd]i|[sb]p)\b/, 1, 4],
      [/^(\w+:\s*)?\.(globa?l|section|ascii|asciz|string|long|quad|type|l?comm|equ|cfi_\w+)\s/, 1, 3],
      [/^(\w+:\s*)?(mov|add|sub|cmp|push|pop|xor|lea)[lq]\s/, 1],
      [/^(\w+:\s*)?int\s+\$0x80\b/, 1],
    ],
  },
  {
    what: 'a 64-bit program',
    hint: 'Use eax for rax, and so on, and call the kernel with int 80h and the 32-bit call numbers.',
    signs: [
      [/^\[?\s*(bits\s+64|use64)\b/, 4],
      [/^syscall$|^default\s+rel$/, 3],
      [/^mov\s+rbp\s*,\s*rsp$/, 2],
      [/^[^%].*[\s,[](r[a-d]x|r[sd]i|r[sb]p|r([89]|1[0-5])[bwd]?)\b/, 1, 4],
    ],
  },
  {
    what: 'a 16-bit DOS program',
    hint: 'There is no DOS here: call the kernel with int 80h. csd asm -f bin can still assemble a .com file.',
    signs: [
      [/\bint\s+(0?21h|0x21)\b/, 2],
      [/^\[?org\s+(0?100h|0x0?100|256)\b|^\.\.start\b|^segment\s+\w+\s+stack\b/, 2],
    ],
    onlyIn: 'elf32',
  },
];

/** Ask only about a source with errors: macros can make any of these signs good NASM. */
export function foreignDialect({ path, lines }: SourceFile, format: OutputFormat): Diagnostic | undefined {
  const code = lines.slice(0, LINES_READ).map((line) =>
    line
      .slice(0, COLUMNS_READ)
      .replace(/'[^']*'|"[^"]*"/g, "''")
      .replace(/;.*/, '')
      .trim()
      .toLowerCase(),
  );
  if (code.some((line) => /^%use\s+masm\b/.test(line))) return undefined;
  for (const { what, hint, signs, onlyIn = format } of DIALECTS) {
    let score = 0;
    let first = Infinity;
    for (const [pattern, weight, most = 1] of onlyIn === format ? signs : []) {
      const found = code.flatMap((line, index) => (pattern.test(line) ? [index] : []));
      score += weight * Math.min(found.length, most);
      first = Math.min(first, found[0] ?? first);
    }
    if (score < ENOUGH) continue;
    const message = `this file is ${what}, but CSD Debugger runs 32-bit x86 programs written for NASM`;
    return {
      severity: 'error',
      code: 'foreign-dialect',
      message,
      hint,
      origin: { file: path, line: first + 1 },
    };
  }
  return undefined;
}
