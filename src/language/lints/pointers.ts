import type { IndexedOperand } from '../../assembler/api';
import { ARGUMENT_REGISTERS, findCall, isPointerType } from '../../calls/catalogue';
import type { Analysis } from '../model/analysis';
import { callNumberAt, type Step } from '../model/flow';
import { numberIn, type Held } from '../model/values';
import { insertInstructions, replace, siteOf, type Finding, type Fix, type Lint } from './finding';

/** Linux maps nothing below this. */
const LOWEST_ADDRESS = 0x10000;

export const valueForPointer: Lint = (analysis) =>
  analysis.flow.steps.flatMap((step) => {
    const call = findCall(callNumberAt(step) ?? -1);
    return (call?.arguments ?? []).flatMap(({ name, type }, at): Finding | [] => {
      const register = ARGUMENT_REGISTERS[at];
      const held = step.known.registers[register];
      // What `ioctl` takes depends on its request.
      const content = held && isPointerType(type) && type !== 'pointer' && wrongContent(analysis, step, held);
      if (!content) return [];
      const { text, line } = siteOf(analysis, held.setBy.origin);
      const isFromMemory = held.source?.kind === 'memory';
      const fixes = isFromMemory
        ? dropBrackets(analysis, held)
        : type === 'sourceBuffer'
          ? passOnStack(analysis, step, held)
          : [];
      return {
        code: 'value-for-pointer',
        file: text.path,
        range: text.codeRange(line),
        message: `${call?.name} wants the address of its ${name} in ${register.toUpperCase()}, but gets ${content}.`,
        fixes,
      };
    });
  });

function wrongContent(analysis: Analysis, step: Step, held: Held): string | undefined {
  const { source } = held;
  const number = numberIn(held);
  if (held.isCharacter || (number !== undefined && /^['"`]/.test(source?.text ?? '')))
    return 'the character itself';
  if (number !== undefined) return number > 0 && number < LOWEST_ADDRESS ? `the number ${number}` : undefined;
  if (source?.kind !== 'memory' || source.registers.length > 0 || source.symbols.length !== 1)
    return undefined;
  return mayHoldPointer(analysis, step, source) ? undefined : `what is stored at ${source.symbols[0]}`;
}

function mayHoldPointer({ flow }: Analysis, call: Step, { symbols: [label] }: IndexedOperand): boolean {
  const data = flow.at(label)?.statement;
  if (data?.kind !== 'data') return true;
  const isBytes = data.mnemonic === 'db' || data.mnemonic === 'resb';
  const names = (operand: IndexedOperand | undefined): boolean => operand?.symbols.includes(label) ?? false;
  const stores = flow.steps.filter(
    ({ effects, statement }) => effects?.writesMemory && names(statement.operands[0]),
  );
  if (
    stores.some(({ known, statement }) => known.registers[statement.operands[1]?.registers[0]]?.isCharacter)
  )
    return false;
  // Some keep a pointer in `resb 4`, but hardly to write a single byte through it.
  if (isBytes) return stores.some(isDwordStore) && numberIn(call.known.registers.edx) !== 1;
  const isAddressTaken = flow.steps.some(({ statement: { mnemonic, operands } }) =>
    operands.some((operand) => names(operand) && (operand.kind !== 'memory' || mnemonic === 'lea')),
  );
  const isNumber = /^[^;]*\bdd\s+[-\d'"`]/i.test(data.text);
  return stores.length > 0 || isAddressTaken || !isNumber;
}

function isDwordStore({ statement: { text, operands } }: Step): boolean {
  return /\bdword\b/i.test(text) || /^e/.test(operands[1]?.registers[0] ?? '');
}

function dropBrackets(analysis: Analysis, { setBy, source }: Held): Fix[] {
  const { text, line } = siteOf(analysis, setBy.origin);
  const { words, text: written } = text.line(line);
  const open = words.findIndex((word, at) => word.text === '[' && source?.text.includes(words[at + 1]?.text));
  const close = words.find((word, at) => at > open && word.text === ']');
  if (open < 0 || !close) return [];
  const address = written.slice(words[open].end, close.start).trim();
  return [
    replace(`Pass the address: ${address}`, line, { start: words[open].start, end: close.end }, address),
  ];
}

function passOnStack(analysis: Analysis, { statement: { origin } }: Step, { setBy }: Held): Fix[] {
  if (origin.expansion || origin.file !== setBy.origin.file) return [];
  const text = analysis.text(origin.file);
  const edits = [
    insertInstructions(text, origin.line - 1, 'before', [
      ['push', 'ecx'],
      ['mov', 'ecx, esp'],
    ]),
    insertInstructions(text, origin.line - 1, 'after', [['pop', 'ecx']]),
  ];
  return [{ title: 'Put the value on the stack, and pass its address', edits }];
}
