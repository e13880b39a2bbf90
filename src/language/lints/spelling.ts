// Habits from C and MASM, and slips of the keyboard.
import { PREPROCESSOR_DIRECTIVES } from '../../assembler/preprocessor/words';
import { SIZE_NAMES } from '../../assembler/words';
import type { Analysis } from '../model/analysis';
import { rangeIn, type SourceText } from '../model/source-text';
import { replace, siteOf, type Finding, type Lint } from './finding';

const SIZES_BY_BYTES = new Map(Object.entries({ 1: 'byte', 2: 'word', 4: 'dword', 8: 'qword', 10: 'tword' }));

/** These mistakes all upset the assembler, so a line that it accepted is never looked at. */
function onFaultyLines(
  check: (
    text: SourceText,
    line: number,
    code: string,
    analysis: Analysis,
  ) => Omit<Finding, 'file'> | undefined,
): Lint {
  return (analysis) =>
    analysis.assembly.diagnostics.flatMap(({ origin, code }) => {
      const found = origin && check(analysis.text(origin.file), origin.line - 1, code, analysis);
      return found ? { ...found, file: origin.file } : [];
    });
}

export const hashDirective = onFaultyLines((text, line) => {
  const { text: written, commentStart } = text.line(line);
  const [, indent, gap, word, rest] =
    /^(\s*)#(\s*)([a-z]+)(.*)/i.exec(written.slice(0, commentStart).trimEnd()) ?? [];
  if (!word || !PREPROCESSOR_DIRECTIVES.includes(`%${word.toLowerCase()}`)) return undefined;
  const span = { start: indent.length, end: indent.length + 1 + gap.length + word.length };
  const mended = `%${word}${rest.replace(/^\s*<(.*)>$/, ' "$1"')}`;
  return {
    code: 'hash-directive',
    range: rangeIn(line, span),
    message: `NASM's directives begin with %, not #: write %${word}.`,
    fixes: [replace(`Change to %${word}`, line, { ...span, end: span.end + rest.length }, mended)],
  };
});

export const sectionSpace = onFaultyLines((text, line) => {
  const word = text.line(line).words.find(({ kind }) => kind === 'name');
  const [, directive, name] = /^(section|segment)(\.\w+)$/i.exec(word?.text ?? '') ?? [];
  if (!word || !name) return undefined;
  return {
    code: 'section-space',
    range: rangeIn(line, word),
    message: `Without a space, ${word.text} is a label, and what follows stays in the section before it.`,
    fixes: [replace(`Change to ${directive} ${name}`, line, word, `${directive} ${name}`)],
  };
});

export const masmPointer = onFaultyLines((text, line) => {
  const { words, text: written } = text.line(line);
  const at = words.findIndex(
    (word, index) =>
      word.text.toLowerCase() === 'ptr' && SIZE_NAMES.includes(words[index - 1]?.text.toLowerCase()),
  );
  const comma = words.findIndex((word, index) => index > at && word.text === ',');
  const address = words.slice(at + 1, comma < 0 ? undefined : comma);
  if (at < 0 || address.length === 0) return undefined;
  const span = { start: words[at].start, end: address[address.length - 1].end };
  const operand = written.slice(address[0].start, span.end);
  // In MASM, `dword ptr count` reads memory even without brackets.
  const mended = operand.includes('[') ? operand : `[${operand}]`;
  return {
    code: 'masm-ptr',
    range: rangeIn(line, words[at]),
    message: `NASM has no ptr: write ${words[at - 1].text} ${mended}.`,
    fixes: [replace(`Change to ${words[at - 1].text} ${mended}`, line, span, mended)],
  };
});

export const operandSize = onFaultyLines((text, line, code, analysis) => {
  const { words } = text.line(line);
  const open = words.findIndex((word) => word.text === '[');
  if (code !== 'size-missing' || open < 1) return undefined;
  const declared = words
    .slice(open)
    .flatMap((word) => analysis.symbols.occurrenceAt(text.path, line, word.start)?.symbol.definitions ?? [])
    .flatMap(({ shape }) => SIZES_BY_BYTES.get(String(shape?.elementSize)) ?? []);
  const keyword = analysis.symbols.contextAt(text.path, line)?.shape.keyword ?? '';
  const usual = sizesFor(keyword);
  const sizes = [...new Set([...declared.filter((size) => usual.includes(size)), ...usual])];
  const { start } = words[open];
  return {
    code: 'operand-size',
    range: text.codeRange(line),
    message: `Say how many bytes are meant, as in ${sizes[0]} [...]: NASM does not take the size from a label.`,
    fixes: sizes.map((size) => replace(`Add ${size}`, line, { start, end: start }, `${size} `)),
  };
});

function sizesFor(mnemonic: string): string[] {
  if (mnemonic === 'movzx' || mnemonic === 'movsx') return ['byte', 'word'];
  if (/^(push|pop|bt[crs]?|fi\w+)$/.test(mnemonic)) return ['dword', 'word'];
  return mnemonic.startsWith('f') ? ['qword', 'dword'] : ['dword', 'word', 'byte'];
}

export const decimalInterrupt: Lint = (analysis) =>
  analysis.index.statements.flatMap(({ mnemonic, operands, origin }): Finding | [] => {
    if (mnemonic !== 'int' || operands[0]?.text !== '80') return [];
    const text = analysis.text(origin.file);
    const line = origin.line - 1;
    const number = text.line(line).words.find((word) => word.text === '80');
    return {
      code: 'decimal-interrupt',
      file: origin.file,
      range: number ? rangeIn(line, number) : text.codeRange(line),
      message: 'This 80 is decimal, which is vector 50h. The system-call gate is at 80h.',
      fixes: number ? [replace('Change to 80h', line, number, '80h')] : [],
    };
  });

export const missingGlobal: Lint = (analysis) => {
  const entries = ['_start', 'main'].flatMap((entry) =>
    analysis.index.definitions.filter(({ name, kind }) => name === entry && kind === 'label'),
  );
  const { name, origin } = entries[0] ?? {};
  // A program that exports something else has chosen its own entry point, or is a library.
  const exports = analysis.index.definitions.some(({ isGlobal, kind }) => isGlobal && kind !== 'external');
  const isNeeded = name === '_start' ? !entries[0].isGlobal : !exports;
  if (!origin || !isNeeded || analysis.isFlat) return [];
  const { text, line } = siteOf(analysis, origin);
  const label = text.line(line).words.find((word) => word.text === name);
  return [
    {
      code: 'missing-global',
      file: text.path,
      range: label ? rangeIn(line, label) : text.codeRange(line),
      message: `${name} is not global, so the linker cannot see it, and does not start the program here.`,
      fixes: [replace(`Add global ${name}`, line, { start: 0, end: 0 }, `global ${name}${text.lineEnd}`)],
    },
  ];
};
