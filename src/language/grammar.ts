// The TextMate grammars in syntaxes/ are written from this file by `npm run generate`.
import { unsupported } from '../assembler/instructions/forms.generated.json';
import {
  PREDEFINED_NAMES,
  PREPROCESSOR_DIRECTIVES,
  PREPROCESSOR_FUNCTIONS,
} from '../assembler/preprocessor/words';
import { mnemonics, MODIFIERS, PREFIX_NAMES, PSEUDO_INSTRUCTIONS, SIZE_NAMES } from '../assembler/words';
import { ALL_REGISTERS, DIRECTIVE_NAMES, WORD_OPERATORS } from './vocabulary';

type Rule = Record<string, unknown>;

const { raw } = String;
/** These registers may stand before an instruction, as prefixes. */
const SEGMENTS = ['cs', 'ds', 'es', 'fs', 'gs', 'ss'];
const NOT_ASCII = raw`\x{80}-\x{10FFFF}`;
const IN_NAME = `[A-Za-z0-9_.?@$#~${NOT_ASCII}]`;
const START = `(?<!${IN_NAME})`;
const END = `(?!${IN_NAME})`;
const PLAIN_NAME = raw`\$?[A-Za-z_.?@${NOT_ASCII}]${IN_NAME}*+`;
/** In a macro, a label may be pasted together from parameters. */
const NAME = raw`(?:%%|%\$+|%(?=[\d{\[])|\$?(?=[A-Za-z_.?@${NOT_ASCII}]))(?:${IN_NAME}|%\d|%?\{[^}\s]*\}|%?\[[^\]\s]*\](?=:))++`;
/** A backslash carries any line on to the next, even a comment or a string. */
const LINE_END = raw`(?<!\\)(?=\n)`;
const STATEMENT_END = `(?=;)|${LINE_END}`;
/** In a Markdown list or quotation, a line of code begins at `\G`. */
const LINE_START = raw`(?:^|\G)\s*`;

/** Shares the words' common beginnings, so that a thousand of them are matched in a few steps. */
function alternatives(words: readonly string[]): string {
  const byInitial = new Map<string, string[]>();
  for (const word of [...new Set(words)].sort()) {
    if (word !== '') byInitial.set(word[0], [...(byInitial.get(word[0]) ?? []), word.slice(1)]);
  }
  const branches = [...byInitial].map(([initial, rests]) => initial + alternatives(rests));
  if (branches.length === 0) return '';
  const isOptional = words.includes('');
  return branches.length === 1 && !isOptional
    ? branches[0]
    : `(?:${branches.join('|')})${isOptional ? '?' : ''}`;
}

const anyOf = (words: readonly string[]): string => `(?i:${alternatives(words)})${END}`;
const word = (words: readonly string[]): string => START + anyOf(words);
const scope = (name: string): { name: string } => ({ name: `${name}.nasm` });
const match = (name: string, pattern: string): Rule => ({ ...scope(name), match: pattern });
const include = (...names: string[]): Rule[] => names.map((name) => ({ include: `#${name}` }));
const captures = (...names: string[]): Rule =>
  Object.fromEntries(names.map((name, at) => [at + 1, scope(name)]));

/** Lasts to the end of the line. Each of `names` is the scope of one group of `begin`. */
function statement(begin: string, names: string[], patterns: Rule[]): Rule {
  return { begin, beginCaptures: captures(...names), end: STATEMENT_END, patterns };
}

function numbers(): Rule[] {
  const integer = (name: string, digit: string, letters: string): Rule =>
    match(
      `constant.numeric.${name}`,
      raw`${START}(?i:0[${letters}][${digit}_]+|(?=\d)[${digit}_]+[${letters}])${END}`,
    );
  const fraction = (digits: string, exponent: string): string =>
    raw`${digits}+(?:\.${digits}*(?:${exponent}[+-]?[\d_]+)?|${exponent}[+-]?[\d_]+)`;
  const floats = [
    raw`(?:0[dt])?(?=\d)${fraction('[\\d_]', 'e')}`,
    raw`(?:0[xhbyoq]|\$(?=\d))${fraction('[\\da-f_]', 'p')}`,
    raw`0p[\d_]+|\d[\d_]*p`,
  ];
  return [
    match('constant.numeric.float', `${START}(?i:${floats.join('|')})${END}`),
    integer('hex', raw`\da-f`, 'xh'),
    match('constant.numeric.hex', raw`${START}\$\d[\h_]*${END}`),
    integer('binary', '01', 'by'),
    integer('octal', '0-7', 'oq'),
    integer('decimal', raw`\d`, 'dt'),
    match('constant.numeric.decimal', raw`${START}\d[\d_]*(?:${END}|(?=\.(?i:nolist)))`),
  ];
}

function strings(): Rule[] {
  const quoted = (name: string, quote: string, patterns: Rule[] = []): Rule => ({
    ...scope(`string.quoted.${name}`),
    begin: quote,
    beginCaptures: { 0: scope('punctuation.definition.string.begin') },
    end: `(${quote})|${LINE_END}`,
    endCaptures: captures('punctuation.definition.string.end'),
    patterns,
  });
  const escape = raw`\\(?:[0-7]{1,3}|[xX]\h{1,2}|u\h{1,4}|U\h{1,8}|.)`;
  return [
    quoted('single', "'"),
    quoted('double', '"'),
    quoted('other', '`', [match('constant.character.escape', escape)]),
  ];
}

function preprocessorLines(): Rule[] {
  const directive = (names: string): string => raw`${LINE_START}(%(?i:${names}))${END}`;
  const keyword = 'keyword.control.directive';
  const macro = 'entity.name.function.preprocessor';
  const definers =
    'i?(?:x?define|assign|defstr|deftok|defalias|strcat|strlen|substr|pathsearch)|undef(?:alias)?';
  const code = include('code');
  const parameters = {
    begin: raw`\G\(`,
    end: raw`\)|${STATEMENT_END}`,
    patterns: [match('variable.parameter', PLAIN_NAME), ...include('operands')],
  };
  const known = PREPROCESSOR_DIRECTIVES.map((name) => name.slice(1));
  return [
    statement(raw`${directive(definers)}\s+(${NAME})`, [keyword, macro], [parameters, ...code]),
    statement(
      raw`${directive('(?:i?r?|uni?)macro')}\s+(${NAME})`,
      [keyword, macro],
      [match('storage.modifier', `(?i:\\.nolist)${END}`), ...code],
    ),
    statement(
      directive('error|warning|fatal'),
      [keyword],
      [...include('strings', 'macro-words', 'continuation'), match('string.unquoted', raw`[^\s;%'"\x60\\]+`)],
    ),
    statement(raw`${LINE_START}(%${anyOf(known)})`, [keyword], include('operands')),
  ];
}

function macroWords(): Rule[] {
  const functions = PREPROCESSOR_FUNCTIONS.map((name) => name.slice(1));
  const predefined = alternatives(PREDEFINED_NAMES.map((name) => name.toLowerCase()));
  return [
    match('support.function.preprocessor', raw`%${anyOf(functions)}(?=\s*\()`),
    match('variable.parameter.macro', raw`%(?:[+-]?\d+|\{[+-]?\d+(?::[+-]?\d+)?\}|\*?\?\??)`),
    match('variable.other.macro-local', raw`%%${IN_NAME}+|%\{%[^}]*\}`),
    match('variable.other.context-local', raw`%\$${IN_NAME}+|%\{\$[^}]*\}`),
    match('variable.other.environment', `%!${IN_NAME}*`),
    match('keyword.operator.preprocessor', raw`%[+,]|%(?=\[)`),
    match('support.constant.predefined', raw`${START}__(?:\?\w+\?|(?i:${predefined}))__${END}`),
  ];
}

function labels(operation: string): Rule[] {
  const kinds = (follows: string): Rule[] =>
    [
      ['entity.name.function.label.macro-local', '(?=%[%$])'],
      ['entity.name.function.label.local', raw`(?=\.)`],
      ['entity.name.function.label', ''],
    ].map(([name, start]) => ({
      match: raw`${LINE_START}${start}(${NAME})${follows}`,
      captures: captures(name, 'punctuation.separator.label'),
    }));
  const declared = (name: string, words: string[]): Rule => ({
    match: raw`${LINE_START}(?!${anyOf([...DIRECTIVE_NAMES, ...PREFIX_NAMES])})(${NAME})(?:\s*(:)\s*|\s+)(?=${anyOf(words)})`,
    captures: captures(name, 'punctuation.separator.label'),
  });
  const withoutColon = {
    match: raw`${LINE_START}(?!${operation}|${anyOf([...DIRECTIVE_NAMES, ...SEGMENTS])})(${NAME})(?=\s+${operation})`,
    captures: captures('entity.name.function.label'),
  };
  return [
    declared('variable.other.constant', ['equ']),
    declared('variable.other.label', PSEUDO_INSTRUCTIONS),
    ...kinds(raw`\s*(:)`),
    withoutColon,
  ];
}

function directives(): Rule[] {
  const keyword = 'keyword.other.directive';
  const attributes =
    'align alloc exec follows noalloc nobits noexec nowrite progbits start tls vfollows vstart write';
  const section = [match('storage.modifier', word(attributes.split(' '))), ...include('operands')];
  const bracketed = (begin: string, names: string[], patterns: Rule[]): Rule => ({
    begin: raw`(\[)\s*${begin}`,
    beginCaptures: captures('punctuation.section.brackets.begin', ...names),
    end: raw`(\])|${STATEMENT_END}`,
    endCaptures: captures('punctuation.section.brackets.end'),
    patterns,
  });
  const sectionStart = raw`(${word(['section', 'segment'])})\s*([^\s;\]%]*)`;
  const linkage = word(['global', 'extern', 'static', 'common', 'required']);
  const symbolTypes = 'function data object weak strong default internal hidden protected'.split(' ');
  const symbols = [match('storage.modifier', `(?<=:)${anyOf(symbolTypes)}`), ...include('operands')];
  return [
    bracketed(sectionStart, [keyword, 'entity.name.type.section'], section),
    bracketed(raw`(\w+)`, [keyword], symbols),
    statement(sectionStart, [keyword, 'entity.name.type.section'], section),
    statement(
      raw`(${word(['struc', 'istruc'])})\s*(${PLAIN_NAME})?`,
      [keyword, 'entity.name.type.struct'],
      include('operands'),
    ),
    statement(`(${linkage})`, [keyword], symbols),
    statement(`(${word(DIRECTIVE_NAMES)})`, [keyword], include('code')),
  ];
}

export function nasmGrammar(): Rule {
  // Instructions that cannot be assembled here are still NASM's, and are coloured as such.
  const instructions = [...mnemonics(), ...unsupported.split(' ')];
  const operation = anyOf([...instructions, ...PSEUDO_INSTRUCTIONS, ...PREFIX_NAMES]);
  const rules: Record<string, Rule[]> = {
    comment: [
      {
        ...scope('comment.line.semicolon'),
        begin: ';',
        beginCaptures: { 0: scope('punctuation.definition.comment') },
        end: LINE_END,
      },
    ],
    continuation: [match('constant.character.escape.line-continuation', raw`\\(?=\n)`)],
    preprocessor: preprocessorLines(),
    labels: labels(operation),
    directives: directives(),
    // Only here does a mnemonic count: `jmp loop` names a label.
    instruction: [
      statement(`(${word(['times'])})`, ['keyword.other.prefix'], include('code')),
      match('keyword.other.prefix', `${word(PREFIX_NAMES)}(?=\\s+\\w)`),
      statement(`(${word(instructions)})`, ['keyword.control.instruction'], include('operands')),
      match('keyword.other.prefix', word(PREFIX_NAMES)),
      statement(`(${word(PSEUDO_INSTRUCTIONS)})`, ['storage.type.data'], include('operands')),
    ],
    'macro-call': [
      match('variable.language.register', word(SEGMENTS)),
      statement(`${START}(${PLAIN_NAME})`, ['entity.name.function.macro'], include('code')),
      statement(raw`(?=[^\s;])`, [], include('code')),
    ],
    code: include('instruction', 'operands'),
    operands: [
      ...include('continuation', 'strings', 'macro-words', 'numbers'),
      match('variable.language.register', word(ALL_REGISTERS)),
      match('support.type.size', word(SIZE_NAMES)),
      match('storage.modifier', word(MODIFIERS)),
      match('keyword.operator.word', word(WORD_OPERATORS)),
      match('variable.language.position', raw`${START}\$\$?${END}`),
      match('constant.language.uninitialized', raw`${START}\?${END}`),
      match('variable.other', PLAIN_NAME),
      match('invalid.illegal.number', raw`\$?\d${IN_NAME}*`),
      match('keyword.operator', '[-+*/%~!&|^<>=]+?'),
      match('punctuation.separator', '[,:]'),
    ],
    strings: strings(),
    'macro-words': macroWords(),
    numbers: numbers(),
  };
  return {
    name: 'NASM',
    scopeName: 'source.nasm',
    patterns: include('comment', 'preprocessor', 'labels', 'directives', 'instruction', 'macro-call'),
    repository: Object.fromEntries(Object.entries(rules).map(([name, patterns]) => [name, { patterns }])),
  };
}

/** Colours fenced `nasm` blocks. The scopes are those that Markdown's own fenced blocks have. */
export function markdownGrammar(): Rule {
  const fence = { name: 'punctuation.definition.markdown' };
  return {
    scopeName: 'markdown.nasm.codeblock',
    injectionSelector: 'L:text.html.markdown -markup.fenced_code.block.markdown',
    patterns: [
      {
        name: 'markup.fenced_code.block.markdown',
        begin: raw`(?:^|\G)\s*(\x60{3,}|~{3,})\s*((?i:nasm))(?:[\s:,{][^\x60]*)?$`,
        beginCaptures: { 1: fence, 2: { name: 'fenced_code.block.language.markdown' } },
        end: raw`(?:^|\G)\s*(\1[\x60~]*)\s*$`,
        endCaptures: { 1: fence },
        patterns: [
          {
            begin: raw`(?:^|\G)(?=.)`,
            while: raw`(?:^|\G)(?!\s*(?:\x60{3,}|~{3,})\s*$)`,
            contentName: 'meta.embedded.block.nasm',
            patterns: [{ include: 'source.nasm' }],
          },
        ],
      },
    ],
  };
}
