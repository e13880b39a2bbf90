// Finds the likely cause of a problem, from the whole line and from all that the source defines.
import { basename } from '../../host/paths';
import { nearMiss } from '../../objects/near-miss';
import { isMnemonic, mnemonics } from '../instructions/forms';
import type { AssemblySymbol, SymbolTable } from '../layout/symbols';
import { Problem, type Advice, type Span } from '../problem';
import { fromUnicode, toUnicode, type ByteString } from '../source/text';
import { DIRECTIVES, PSEUDO_INSTRUCTIONS, SIZES } from '../syntax/keywords';
import { REGISTERS } from '../syntax/registers';
import type { Entry } from './log';

/** Slips that show in the text alone. The pattern's first group is what the replacement stands for. */
const SLIPS: [pattern: RegExp, message: string, advice: Advice][] = [
  [
    /^[^'"`]*?\b(?:byte|[dqt]?word)\s+(ptr\b\s*)/di,
    'NASM has no ptr',
    { hint: 'Leave it out: dword [x].', replacement: '' },
  ],
  [
    /^[^'"`]*?[\s,](offset\s+)[\w.]/di,
    'NASM has no offset',
    { hint: 'A label alone is its address.', replacement: '' },
  ],
  [
    /^\s*([#.]?include)\s+['"<\w]/di,
    'include needs a % before it',
    { hint: 'Write %include "file".', replacement: '%include' },
  ],
  [/^\s*(#define)\s/di, 'define needs a % before it', { hint: 'Write %define.', replacement: '%define' }],
  [
    /^[^'"`]*?(?:^|\s)(\/\/|\/\*|#)(?!\d)/d,
    'a comment begins with a semicolon',
    { hint: 'Write ; in its place.', replacement: ';' },
  ],
  [
    /^\s*[\w.]+:?\s+(=)\s/d,
    'a constant is defined with equ',
    { hint: 'Write NAME equ VALUE.', replacement: 'equ' },
  ],
  [
    /^[^'"`]*?\b(st\s*\(\s*[0-7]\s*\))/di,
    'NASM names the x87 registers st0 to st7',
    { hint: 'Leave out the parentheses.' },
  ],
  [
    /^\s*(end)\s+[\w.]+\s*$/di,
    'NASM has no end directive',
    { hint: 'Remove the line. A program starts at _start, which is declared global.' },
  ],
  [/^\s*\.(?:text|data|bss)()\s*$/d, 'this is a label, not a section', { hint: 'Write section before it.' }],
  [
    /^\s*\[?(org)\s/di,
    'org belongs in a flat binary, not in a program that is linked',
    { hint: 'Remove it: the linker chooses the addresses. For a flat binary, use csd asm -f bin.' },
  ],
];
const SLIP_CODES = [
  'syntax',
  'instruction-expected',
  'comma-expected',
  'undefined-symbol',
  'label-orphan',
  'unknown-directive',
];

const C_FUNCTIONS =
  /^_?([fs]?printf|[fs]?scanf|f?puts|putchar|getchar|f?gets|fflush|atoi|exit|malloc|free|str(len|cmp|cpy|cat))$/;
const RUN_TOGETHER = /^(section|segment)(\.\w+)$|^(global)(_start|main)$|^(int)(80h|0x80)$/i;
const PREFIX = /^(lock|rep(n?[ez])?)$/i;
/** MASM defines data with the name of its size. */
const DEFINES = new Map(Object.entries({ byte: 'db', word: 'dw', dword: 'dd', qword: 'dq' }));
const FIRST_WORDS = /^(\s*)([^\s:]+)(\s*:?\s*)([^\s,]*)/;

function meant(word: string | undefined): Advice {
  return word === undefined ? {} : { hint: `Did you mean ${word}?`, replacement: word };
}

/** Short words are all near each other, so two swapped letters and the common words come first. */
function nearKeyword(word: ByteString): string | undefined {
  const lower = word.toLowerCase();
  const common = 'mov add sub push pop call ret jmp cmp int xor inc dec mul div lea db dw dd equ resb'.split(
    ' ',
  );
  const swapped = common.find(
    (each) => each.length === lower.length && [...each].sort().join() === [...lower].sort().join(),
  );
  const near = swapped ?? nearMiss(lower, [...common, ...DIRECTIVES, ...PSEUDO_INSTRUCTIONS, ...mnemonics()]);
  return word === word.toUpperCase() ? near?.toUpperCase() : near;
}

function isKeyword(word: ByteString): boolean {
  const lower = word.toLowerCase();
  return isMnemonic(lower) || lower === 'times' || PSEUDO_INSTRUCTIONS.includes(lower);
}

function unknownInstruction(text: ByteString, problem: Problem): Problem {
  const [, indent, first, gap, second] = FIRST_WORDS.exec(text) ?? [];
  const isName = (word: string): boolean => /^[a-z_.\x80-\xff][\w.\x80-\xff]*$/i.test(word);
  const isReserved = (word: string): boolean =>
    REGISTERS.has(word.toLowerCase()) || Object.hasOwn(SIZES, word.toLowerCase());
  const firstSpan = { start: indent.length, end: indent.length + first.length };
  const secondSpan = { start: firstSpan.end + gap.length, end: firstSpan.end + gap.length + second.length };
  const unknown = (word: string, span: Span): Problem => {
    if (isKeyword(word)) return problem;
    const advice = meant(nearKeyword(word));
    advice.hint ??=
      'If it is a macro, define it or %include it before this line, and check how many arguments it takes.';
    return new Problem(
      'unknown-instruction',
      `'${word}' is not an instruction, a directive or a macro`,
      span,
      advice,
    );
  };
  if (isReserved(first) || (gap.includes(':') && PREFIX.test(first)))
    return new Problem('bad-label', `'${first}' is a reserved word`, firstSpan, {
      hint: 'Give the label another name.',
    });
  if (!isName(first)) return problem;
  const define = DEFINES.get(second.toLowerCase());
  if (define && !isKeyword(first) && /^\s+[\d'"`?-][^[\]]*$/.test(text.slice(secondSpan.end))) {
    return new Problem('syntax', `data is defined with ${define}, not ${second}`, secondSpan, meant(define));
  }
  const mayBeKeyword = isName(second) && !isReserved(second);
  if (gap.includes(':')) return mayBeKeyword ? unknown(second, secondSpan) : problem;
  const isFollowedByOperand = /^\s+[^\s,+*-]/.test(text.slice(secondSpan.end));
  return mayBeKeyword && isFollowedByOperand ? unknown(second, secondSpan) : unknown(first, firstSpan);
}

function orphanLabel(name: ByteString, problem: Problem): Problem {
  const parts = RUN_TOGETHER.exec(name)?.slice(1).filter(Boolean);
  const near = parts?.join(' ') ?? nearKeyword(name);
  // A label such as `done` is near some instruction too; only one that needs no operand is likely meant.
  const isLikely =
    parts ?? /^(ret|leave|nop|(push|pop)[af]d?|cdq|cld|(lod|sto|mov)s[bwd])$/i.test(near ?? '');
  return isLikely ? new Problem(problem.code, problem.message, problem.span, meant(near)) : problem;
}

function missingComma(text: ByteString, problem: Problem, span: Span): Problem {
  const [, indent, first, gap, second] = FIRST_WORDS.exec(text) ?? [];
  if (
    !gap.includes(':') &&
    isMnemonic(first.toLowerCase()) &&
    PSEUDO_INSTRUCTIONS.includes(second.toLowerCase())
  ) {
    const advice = {
      hint: 'Put a colon after it, or give the label another name.',
      replacement: `${first}:`,
    };
    return new Problem(
      'bad-label',
      `'${first}' is an instruction`,
      { start: indent.length, end: indent.length + first.length },
      advice,
    );
  }
  if (!/^[\w'"`[.$]/.test(text.slice(span.start))) return problem;
  const before = text.slice(0, span.start).trimEnd().length;
  const replacement = `, ${text.slice(span.start, span.end)}`;
  return new Problem(
    problem.code,
    problem.message,
    { start: before, end: span.end },
    { hint: 'Is a comma missing?', replacement },
  );
}

/** Compares letters, of which one may take several bytes. */
function nearName(name: ByteString, names: ByteString[]): ByteString | undefined {
  const near = nearMiss(toUnicode(name), names.map(toUnicode));
  return near && fromUnicode(near);
}

function undefinedSymbol(written: ByteString, scope: ByteString, symbols: SymbolTable): Advice {
  if (/^[a-f][0-9a-f]*h$/i.test(written) && /\d|^[A-F]+h$|^f+h$/.test(written)) {
    return { hint: 'A number must begin with a digit.', replacement: `0${written}` };
  }
  if (/^e?ip$/i.test(written))
    return { hint: 'No instruction names it: jmp sets it, and $ is the address of this line.' };
  const names = symbols.defined.map(({ name }) => name);
  const locals = names.filter((name) => name.startsWith(`${scope}.`)).map((name) => name.slice(scope.length));
  const elsewhere = written[0] === '.' ? names.find((name) => name.endsWith(written)) : undefined;
  if (elsewhere) {
    const hint = `A label that begins with a dot belongs to the last label without one. From here its name is ${elsewhere}.`;
    return { hint, replacement: elsewhere };
  }
  if (C_FUNCTIONS.test(written)) return { hint: `To use the C library's, add the line: extern ${written}` };
  const near = locals.includes(`.${written}`)
    ? `.${written}`
    : nearName(written, [...locals, ...names, ...REGISTERS.keys()]);
  return near
    ? meant(near)
    : { hint: `Define it, or if it is in another file, add the line: extern ${written}` };
}

function duplicateSymbol({ origin: first }: AssemblySymbol, { line: { origin } }: Entry): Advice {
  if (!first) return {};
  if (first.line !== origin.line || first.file !== origin.file) {
    const file = first.file === origin.file ? '' : ` of ${fromUnicode(basename(first.file))}`;
    return { hint: `The first definition is on line ${first.line}${file}.` };
  }
  return origin.expansion
    ? { hint: 'Each call of the macro defines it again. Put %% before the name to give each call its own.' }
    : { hint: 'This line is assembled more than once: is its file included twice, or is it inside %rep?' };
}

function outOfRange(text: ByteString): Advice {
  if (/\bshort\b/i.test(text)) return { hint: 'Remove the word short.' };
  return /\bloop/i.test(text)
    ? { hint: 'loop reaches only 128 bytes. Use dec ecx and jnz, which reach anywhere.' }
    : { hint: 'jecxz reaches only 128 bytes. Use test ecx, ecx and jz, which reach anywhere.' };
}

export function advise(entry: Entry, symbols: SymbolTable): Problem {
  const { problem, line, scope = '', symbol } = entry;
  const { code, message, span } = problem;
  const { text } = line;
  for (const [pattern, slip, advice] of SLIP_CODES.includes(code) ? SLIPS : []) {
    const [start, end] = pattern.exec(text)?.indices?.[1] ?? [];
    if (start === undefined || end === undefined) continue;
    return new Problem(
      code === 'label-orphan' ? code : 'syntax',
      slip,
      end > start ? { start, end } : span,
      advice,
    );
  }
  if (!span) return problem;
  const written = text.slice(span.start, span.end);
  const withAdvice = (advice: Advice): Problem => new Problem(code, message, span, advice);
  switch (code) {
    case 'instruction-expected':
      return FIRST_WORDS.test(text) ? unknownInstruction(text, problem) : problem;
    case 'label-orphan':
      return orphanLabel(written, problem);
    case 'comma-expected':
      return missingComma(text, problem, span);
    case 'undefined-symbol':
      return withAdvice(undefinedSymbol(written, scope, symbols));
    case 'not-yet-defined':
      return withAdvice({
        hint: 'Its value is needed before later lines are read. For a macro, %ifdef asks whether it exists.',
      });
    case 'duplicate-symbol':
      return symbol ? withAdvice(duplicateSymbol(symbol, entry)) : problem;
    case 'needs-brackets':
      return withAdvice({
        hint: `For what is stored there, write [${written}].`,
        replacement: `[${written}]`,
      });
    case 'jump-range':
      return withAdvice(outOfRange(text));
    default:
      return problem;
  }
}
