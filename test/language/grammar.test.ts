import fs from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate, { type IGrammar } from 'vscode-textmate';
import { mnemonics } from '../../src/assembler/words';
import { markdownGrammar, nasmGrammar } from '../../src/language/grammar';
import { PROJECT } from '../support/tools';

const saved = (name: string) => JSON.parse(fs.readFileSync(`${PROJECT}/syntaxes/${name}.json`, 'utf8'));
let nasm: IGrammar;
let markdown: IGrammar;

beforeAll(async () => {
  await oniguruma.loadWASM(fs.readFileSync(`${PROJECT}/node_modules/vscode-oniguruma/release/onig.wasm`));
  const grammars = [
    saved('nasm.tmLanguage'),
    saved('markdown.tmLanguage'),
    { scopeName: 'text.html.markdown', patterns: [] },
  ];
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (name) => grammars.find(({ scopeName }) => scopeName === name),
    getInjections: (name) => (name === 'text.html.markdown' ? ['markdown.nasm.codeblock'] : []),
  });
  nasm = (await registry.loadGrammar('source.nasm'))!;
  markdown = (await registry.loadGrammar('text.html.markdown'))!;
});

/** Each piece of text with its innermost scope. */
function scopes(text: string, grammar = nasm): [string, string][] {
  let state = textmate.INITIAL;
  return text.split('\n').flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map((token): [string, string] => [
      line.slice(token.startIndex, token.endIndex).trim(),
      token.scopes.at(-1)!.replace(/\.nasm$/, ''),
    ]);
  });
}

const INSTRUCTION = 'keyword.control.instruction';
const REGISTER = 'variable.language.register';
const LABEL = 'entity.name.function.label';
const DIRECTIVE = 'keyword.other.directive';
const PREPROCESSOR = 'keyword.control.directive';
const MACRO = 'entity.name.function.preprocessor';
const NAME = 'variable.other';
const DECIMAL = 'constant.numeric.decimal';
const COMMENT = 'comment.line.semicolon';

test('the saved grammars are those that `npm run generate` writes', () => {
  expect(saved('nasm.tmLanguage')).toEqual(nasmGrammar());
  expect(saved('markdown.tmLanguage')).toEqual(markdownGrammar());
});

test('every mnemonic of the assembler is an instruction', () => {
  const others = mnemonics().filter(
    (name) => !scopes(` ${name}`).some(([text, scope]) => text === name && scope === INSTRUCTION),
  );
  expect(others).toEqual([]);
});

test.each<[string, Record<string, string>]>([
  [
    'MOV EAX, Dword [ebx+4] ; hi',
    { MOV: INSTRUCTION, EAX: REGISTER, Dword: 'support.type.size', hi: COMMENT },
  ],
  ['rep movsb', { rep: 'keyword.other.prefix', movsb: INSTRUCTION }],
  ['es lodsb', { es: REGISTER, lodsb: INSTRUCTION }],
  ['vaddps ymm0, ymm1, [r8]', { vaddps: INSTRUCTION, ymm0: REGISTER, r8: REGISTER }],
  ['jmp short loop', { short: 'storage.modifier', loop: NAME }],
  ['call add.inner', { 'add.inner': NAME }],
  ['mov ax, $eax', { $eax: NAME }],
  ['_start: xor eax, eax', { _start: LABEL, xor: INSTRUCTION }],
  ['again dec ecx', { again: LABEL, dec: INSTRUCTION }],
  ['loop: nop', { loop: LABEL }],
  ['  .next:', { '.next': `${LABEL}.local` }],
  ['%%skip: ret', { '%%skip': `${LABEL}.macro-local`, ret: INSTRUCTION }],
  ['%$end:', { '%$end': `${LABEL}.macro-local` }],
  ['isr_%1:', { 'isr_%1': LABEL }],
  ['döngü: jmp çıkış', { döngü: LABEL, çıkış: NAME }],
  ['addı: movş', { addı: LABEL, movş: 'entity.name.function.macro' }],
  [
    'text db "a;b", 0',
    { text: 'variable.other.label', db: 'storage.type.data', 'a;b': 'string.quoted.double' },
  ],
  [
    'SIZE: equ $ - $$',
    { SIZE: 'variable.other.constant', $: 'variable.language.position', $$: 'variable.language.position' },
  ],
  ['times 510-($-$$) db 0', { times: 'keyword.other.prefix', db: 'storage.type.data', 510: DECIMAL }],
  ['pad times 4 nop', { pad: LABEL, nop: INSTRUCTION }],
  ['dw 4 dup (?)', { dup: 'keyword.operator.word', '?': 'constant.language.uninitialized' }],
  [
    'db `a\\n\\x41\\``, 1',
    { '\\n': 'constant.character.escape', '\\x41': 'constant.character.escape', 1: DECIMAL },
  ],
  ["db 'c:\\', 2", { 'c:\\': 'string.quoted.single', 2: DECIMAL }],
  ['db "open\nnop', { nop: INSTRUCTION }],
  [
    'SECTION .data align=4',
    { SECTION: DIRECTIVE, '.data': 'entity.name.type.section', align: 'storage.modifier' },
  ],
  ['[section .text]', { section: DIRECTIVE, '.text': 'entity.name.type.section' }],
  ['[BITS 32]', { BITS: DIRECTIVE, 32: DECIMAL }],
  ['global main:function', { global: DIRECTIVE, main: NAME, function: 'storage.modifier' }],
  ['extern add', { extern: DIRECTIVE, add: NAME }],
  ['struc point', { struc: DIRECTIVE, point: 'entity.name.type.struct' }],
  ['at point.x, dd 1', { at: DIRECTIVE, dd: 'storage.type.data' }],
  ['%INCLUDE "io.inc"', { '%INCLUDE': PREPROCESSOR, 'io.inc': 'string.quoted.double' }],
  ['%define twice(x) (2*y)', { '%define': PREPROCESSOR, twice: MACRO, x: 'variable.parameter', y: NAME }],
  ['%macro say 1-2+.nolist', { '%macro': PREPROCESSOR, say: MACRO, '.nolist': 'storage.modifier' }],
  ['%elifnidni %1, eax', { '%elifnidni': PREPROCESSOR, '%1': 'variable.parameter.macro', eax: REGISTER }],
  ['push %{-1:1}', { '%{-1:1}': 'variable.parameter.macro' }],
  ['j%-1 %%skip', { '%-1': 'variable.parameter.macro', '%%skip': 'variable.other.macro-local' }],
  [
    'dd %eval(1), __?LINE?__',
    { '%eval': 'support.function.preprocessor', '__?LINE?__': 'support.constant.predefined' },
  ],
  ['%error bad ; why', { bad: 'string.unquoted', why: COMMENT }],
  ['print text, 4', { print: 'entity.name.function.macro', text: NAME }],
  ['db 1, \\\n  loop', { '\\': 'constant.character.escape.line-continuation', loop: NAME }],
  ['; joined \\\nnop\nret', { nop: COMMENT, ret: INSTRUCTION }],
  ['mov al, 12ab', { '12ab': 'invalid.illegal.number' }],
])('%s', (line, expected) => {
  expect(Object.fromEntries(scopes(line))).toMatchObject(expected);
});

// The spellings are those of the NASM manual's section on numeric and floating-point constants.
test.each([
  ['decimal', '200 0200 0200d 0d200 1_000 0t9'],
  ['hex', '0c8h $0c8 0xc8 0hc8 0B800H 1e5h 0x1e'],
  ['octal', '310q 310o 0o310 0q310'],
  ['binary', '11001000b 1100_1000y 0b1100_1000 0y1100_1000'],
  ['float', '1.2 1. 1.e10 1.e+10 1e-10 1.222_222 0x1p+2 0x1.8p3 12_345p 0p33'],
])('%s numbers', (kind, spellings) => {
  for (const text of spellings.split(' '))
    expect(scopes(`dq ${text}`)).toContainEqual([text, `constant.numeric.${kind}`]);
});

describe('in Markdown', () => {
  test('a nasm block is coloured, and the text after it is not', () => {
    const found = Object.fromEntries(
      scopes('```nasm\nstart: mov eax, "a\n```\nret\n~~~NASM\nnop\n~~~', markdown),
    );
    expect(found).toMatchObject({
      start: LABEL,
      mov: INSTRUCTION,
      ret: 'text.html.markdown',
      nop: INSTRUCTION,
    });
  });

  test('blocks of other languages are left alone', () => {
    expect(scopes('```nasmx\nnop\n```', markdown)).toContainEqual(['nop', 'text.html.markdown']);
  });
});

test('the word pattern takes in whole names', () => {
  const pattern = new RegExp(saved('language-configuration').wordPattern, 'g');
  expect('jmp .döngü,[a$b+%%c-%$d] 0x1F'.match(pattern)).toEqual([
    'jmp',
    '.döngü',
    'a$b',
    '%%c',
    '%$d',
    '0x1F',
  ]);
});
