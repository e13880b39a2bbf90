import { InvalidArgumentError, Option, type Command } from 'commander';
import type { OutputFormat } from '../assembler/api';
import { collect } from './flags';

export interface AsmFlags {
  f?: OutputFormat;
  o?: string;
  l?: string;
  E?: boolean;
  I?: string[];
  D?: string[];
  P?: string[];
  O?: 0 | 1 | 2;
  w?: string[];
  g?: boolean;
  F?: string;
}

function parseFormat(name: string): OutputFormat {
  if (name === 'bin') return name;
  if (name === 'elf' || name === 'elf32') return 'elf32';
  throw new InvalidArgumentError('It must be bin or elf32.');
}

function parseOptimization(level: string): AsmFlags['O'] {
  if (!/^(x|\d+)$/.test(level)) throw new InvalidArgumentError('It must be 0, 1 or x.');
  return level === '0' ? 0 : level === '1' ? 1 : 2;
}

export function addAsmCommand(program: Command): void {
  const command = program
    .command('asm')
    .description("assemble a file, with NASM's flags")
    .argument('<file>', 'a NASM source')
    .option('-f <format>', 'bin (the default) or elf32', parseFormat)
    .option('-o <file>', 'the output (default: the source with .o for elf32, with no ending for bin)')
    .option('-l <file>', 'write a listing too')
    .option('-E', 'only preprocess, to standard output or to -o')
    .option('-I <folder>', 'look here for include files (repeatable)', collect)
    .option('-D <name[=value]>', 'define a macro (repeatable)', collect)
    .option('-P <file>', 'include this file before the first line (repeatable)', collect)
    .option('-O <level>', '0, 1 or x (the default): how far to shorten, as in NASM', parseOptimization)
    .option('-w <setting>', 'as in [warning]: -w-zeroing, -w+error (repeatable)', collect)
    // Makefiles pass these two; the answer is a note.
    .addOption(new Option('-g').hideHelp())
    .addOption(new Option('-F <format>').hideHelp())
    .action(async (file: string, flags: AsmFlags) =>
      (await import('./assemble-file')).assembleFile(file, flags),
    );

  for (const [alias, flag] of Object.entries({ i: 'I', d: 'D', p: 'P', W: 'w' })) {
    command.addOption(new Option(`-${alias} <value>`).hideHelp());
    command.on(`option:${alias}`, (value: string) =>
      command.setOptionValue(flag, collect(value, command.getOptionValue(flag))),
    );
  }
}
