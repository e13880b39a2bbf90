import fs from 'node:fs';
import path from 'node:path';
import type { AssembleOptions } from '../assembler/api';
import { assemble } from '../assembler/assemble';
import { preprocess } from '../assembler/preprocess';
import { join, pathKey } from '../host/paths';
import { withFiles } from '../host/with-files';
import type { Diagnostic } from '../objects/diagnostic';
import { writeObject } from '../objects/elf/write-object';
import { FAILURE_STATUS } from '../system/exit-status';
import type { AsmFlags } from './asm';
import { absolute, host } from './host';
import { exit, STDOUT, write } from './output';
import { printDiagnostics } from './report';
import { UsageError } from './usage-error';

const NO_DEBUG_SECTIONS: Diagnostic = {
  severity: 'note',
  code: 'no-debug-sections',
  message: '-g and -F are ignored: the object has symbols, but no line numbers',
  hint: 'CSD Debugger takes its line numbers from the source.',
};

function defaultOutput(file: string, { f = 'bin' }: AsmFlags): string {
  const output = file.slice(0, file.length - path.extname(file).length) + (f === 'bin' ? '' : '.o');
  return output === file ? 'nasm.out' : output;
}

/** Sees through links, where the file exists. */
function identity(file: string): string {
  return pathKey(absolute(fs.existsSync(file) ? fs.realpathSync(file) : file));
}

function save(outputs: [file: string, content: Uint8Array | string][], inputs: string[]): void {
  const taken = new Set(inputs.map(identity));
  for (const [file] of outputs) {
    if (taken.size === taken.add(identity(file)).size) {
      throw new UsageError(`${file} is an input or another output. Choose another name for it.`);
    }
  }
  for (const [file, content] of outputs) {
    try {
      fs.writeFileSync(file, content);
    } catch (error) {
      throw new UsageError(`cannot write ${file}: ${(error as Error).message}`);
    }
  }
}

/** Writes nothing unless the whole source is right. */
export async function assembleFile(file: string, flags: AsmFlags): Promise<void> {
  const options: Omit<AssembleOptions, 'read'> = {
    path: absolute(file),
    sourceName: file,
    format: flags.f ?? 'bin',
    workingFolder: absolute('.'),
    includePaths: [...(flags.I ?? []).map(absolute), join(host.guestRoot, 'include')],
    defines: flags.D,
    preIncludes: flags.P,
    warnings: flags.w,
    optimization: flags.O,
    environment: process.env,
    time: host.now(),
    listing: flags.l !== undefined,
  };
  if (flags.E) {
    const { text, diagnostics, files } = await withFiles(host.files, (read) =>
      preprocess({ ...options, read }),
    );
    printDiagnostics(diagnostics);
    if (!text) exit(FAILURE_STATUS);
    return flags.o === undefined ? write(STDOUT, text) : save([[flags.o, text]], files);
  }
  const { object, binary, listing, diagnostics, files } = await withFiles(host.files, (read) =>
    assemble({ ...options, read }),
  );
  printDiagnostics(diagnostics);
  if (!object) exit(FAILURE_STATUS);
  if (flags.g || flags.F) printDiagnostics([NO_DEBUG_SECTIONS]);
  const listed: [string, string][] = flags.l === undefined ? [] : [[flags.l, listing ?? '']];
  save([...listed, [flags.o ?? defaultOutput(file, flags), binary ?? writeObject(object)]], files);
}
