import { Command } from 'commander';
import { version } from '../../package.json';
import { FAILURE_STATUS } from '../system/exit-status';
import { addAsmCommand } from './asm';
import { execute, type ExecuteFlags } from './execute';
import { addBuildFlags, addRunFlags, buildOptions, collect, type BuildFlags } from './flags';
import { absolute } from './host';
import { writeImage } from './image';
import { exit, flush, STDERR, STDOUT, write } from './output';
import { printError } from './report';
import { UsageError } from './usage-error';

/** @param guestArguments What follows `--`, which belongs to the guest. */
function commandLine(guestArguments: string[]): Command {
  const program = new Command('csd')
    .description('Runs NASM programs on the CSD kernel, in an emulated PC.')
    .version(version)
    .configureOutput({ writeOut: (text) => write(STDOUT, text), writeErr: (text) => write(STDERR, text) })
    .exitOverride(({ exitCode }) => exit(exitCode === 0 ? 0 : FAILURE_STATUS));

  addRunFlags(addBuildFlags(program.command('run')))
    .description('build the files and run them in ring 3 on the CSD kernel')
    .usage('[options] <file...> [-- arguments]')
    .argument('<file...>', 'NASM or C sources, ELF32 objects, or one static executable')
    .option('--root <folder>', "the one folder that the program's file calls reach (default: its own)")
    .action((files: string[], flags: BuildFlags & ExecuteFlags & { root?: string }) => {
      const root = flags.root === undefined ? undefined : absolute(flags.root);
      return execute({ ...buildOptions(files, guestArguments, flags), root }, flags);
    });

  addRunFlags(program.command('boot'))
    .description('boot a Multiboot kernel, with COM1 on standard input and output')
    .usage('[options] <kernel> [-- command line]')
    .argument('<kernel>', 'a Multiboot image, or its NASM source')
    .option('--module <file>', 'hand this file to the kernel as a Multiboot module (repeatable)', collect)
    .action((kernel: string, flags: ExecuteFlags & { module?: string[] }) =>
      execute(
        { files: [], kernel: absolute(kernel), args: guestArguments, modules: flags.module?.map(absolute) },
        flags,
      ),
    );

  addAsmCommand(program);

  addBuildFlags(program.command('image'))
    .description('write the kernel and a program as one file for qemu-system-i386 -kernel')
    .usage('[options] <file...> -o <image> [-- arguments]')
    .argument('<file...>', 'as for run')
    .requiredOption('-o, --output <image>', 'the file to write')
    .action((files: string[], flags: BuildFlags & { output: string }) =>
      writeImage(buildOptions(files, guestArguments, flags), flags.output),
    );

  // Listed for the help. The launcher starts them from bundles of their own.
  program.command('dap').description('serve the Debug Adapter Protocol on standard input and output');
  program.command('lsp').description('serve the Language Server Protocol on standard input and output');
  return program;
}

function fail(error: unknown): never {
  const message = error instanceof Error ? error.message : String(error);
  printError(error instanceof UsageError ? message : `an internal error of CSD Debugger: ${message}`);
  if (process.env.CSD_DEBUG && error instanceof Error) write(STDERR, `${error.stack}\n`);
  exit(FAILURE_STATUS);
}

const words = process.argv.slice(2);
const end = words.includes('--') && words[0] !== 'asm' ? words.indexOf('--') : words.length;
commandLine(words.slice(end + 1))
  .parseAsync(words.slice(0, end), { from: 'user' })
  .then(flush, fail);
