import { InvalidArgumentError, type Command } from 'commander';
import { pathKey } from '../host/paths';
import type { CsdBuildOptions } from '../system/csd-guest';
import { absolute } from './host';
import { UsageError } from './usage-error';

export interface BuildFlags {
  I?: string[];
  D?: string[];
  gate?: string;
  module?: string[];
  env?: string[];
  compiler?: string;
  compilerFlag?: string[];
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function parseCount(text: string): number {
  const count = Number(text.replace(/_/g, ''));
  if (!Number.isSafeInteger(count) || count < 1)
    throw new InvalidArgumentError('It must be a whole number above 0.');
  return count;
}

function collectVariable(text: string, earlier?: string[]): string[] {
  if (!/^[^=]+=/.test(text)) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return collect(text, earlier);
}

/** The flags that say what to build, which `run` and `image` share. */
export function addBuildFlags(command: Command): Command {
  return command
    .option('-I <folder>', 'look here for include files (repeatable)', collect)
    .option('-D <name[=value]>', 'define a macro (repeatable)', collect)
    .option('--gate <file>', 'use this file in place of the built-in syscall.asm')
    .option('--module <file>', 'link this file into the kernel (repeatable)', collect)
    .option('--env <name=value>', 'give the program an environment variable (repeatable)', collectVariable)
    .option('--compiler <command>', 'compile .c files with this, not with the first of gcc and clang')
    .option('--compiler-flag <flag>', 'pass this flag to the compiler (repeatable)', collect);
}

export function addRunFlags(command: Command): Command {
  return command
    .option('--trace', 'print each system call on standard error')
    .option('--trace-json <file>', 'write each system call to a file, as JSON Lines')
    .option('--max-steps <n>', 'give up after this many instructions, with status 124', parseCount);
}

export function buildOptions(files: string[], args: string[], flags: BuildFlags): CsdBuildOptions {
  const variables = (flags.env ?? []).map((text) => /^([^=]+)=(.*)$/s.exec(text)!.slice(1));
  return {
    files: files.map(absolute),
    args,
    env: Object.fromEntries(variables),
    includePaths: flags.I?.map(absolute),
    defines: flags.D,
    workingFolder: absolute('.'),
    gate: flags.gate === undefined ? undefined : absolute(flags.gate),
    modules: flags.module?.map(absolute),
    compiler: flags.compiler,
    compilerFlags: flags.compilerFlag,
  };
}

export function refuseToOverwrite(
  { files, modules = [], gate, kernel }: CsdBuildOptions,
  output: string,
): void {
  const inputs = [...files, ...modules, gate, kernel].flatMap((file) => (file ? pathKey(file) : []));
  if (inputs.includes(pathKey(absolute(output)))) {
    throw new UsageError(`${output} is one of the inputs. Choose another name for the output.`);
  }
}
