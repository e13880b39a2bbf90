import { TOOL_OUTPUT, type Host, type ToolResult } from '../../host/host';
import { basename, dirname, join } from '../../host/paths';
import type { Diagnostic } from '../../objects/diagnostic';
import { isElf } from '../../objects/elf/read';
import { compilerDiagnostics } from './compiler-messages';
import type { BuildOptions } from './options';

const COMPILERS = ['gcc', 'clang', 'i686-elf-gcc', 'i386-elf-gcc', 'x86_64-elf-gcc', 'i686-linux-gnu-gcc'];

/** Plain code that is easy to follow in a debugger, for a CPU with the x87 and no SSE. */
const FLAGS = [
  '-c',
  '-g',
  '-O0',
  '-march=i686',
  '-mno-sse',
  '-mno-mmx',
  '-fno-pic',
  '-fno-stack-protector',
  '-fdiagnostics-color=never',
];

const WHAT_TO_INSTALL =
  'Install gcc on x86 Linux, or clang anywhere (`winget install LLVM.LLVM` on Windows, ' +
  '`xcode-select --install` on macOS), or name your compiler in `compiler`. NASM files need neither.';

export interface Compilation {
  /** An ELF32 object. Absent if there are errors. */
  output?: Uint8Array;
  diagnostics: Diagnostic[];
}

/** Compiles a C file with the configured compiler, or else the first one that can make 32-bit x86 ELF. */
export async function compile(host: Host, path: string, options: BuildOptions): Promise<Compilation> {
  const failure = (reason: string, hint: string): Compilation => {
    const message = `cannot compile ${basename(path)}: ${reason}`;
    return {
      diagnostics: [
        { severity: 'error', code: 'no-compiler', message, origin: { file: path, line: 0 }, hint },
      ],
    };
  };
  if (!host.runTool) {
    const hint = 'Compile it elsewhere with `gcc -m32 -g -c`, and use the object file in its place.';
    return failure('no compiler may be started in the browser or in an untrusted workspace', hint);
  }
  const folder = dirname(path);
  const include = join(host.guestRoot, 'include');
  const common = [
    ...FLAGS,
    ...(options.includePaths ?? []).map((folder) => `-I${folder}`),
    ...(options.workspaceRoot === undefined ? [] : ['-iquote', options.workspaceRoot]),
    ...['-isystem', include, '-isystem', join(include, 'libc')],
    ...(options.defines ?? []).map((define) => `-D${define}`),
    ...(options.compilerFlags ?? []),
    ...['-x', 'c', path, '-o', TOOL_OUTPUT],
  ];
  const unfit: string[] = [];
  for (const compiler of options.compiler === undefined ? COMPILERS : [options.compiler]) {
    const target = /clang/i.test(basename(compiler)) ? '--target=i386-elf' : '-m32';
    const result = await host.runTool(compiler, [target, ...common], folder);
    if (result.status === undefined) continue;
    if (lacksTarget(result)) {
      unfit.push(compiler);
      continue;
    }
    const output = result.status === 0 ? result.output : undefined;
    return { output, diagnostics: compilerDiagnostics(result.stderr, { compiler, path, failed: !output }) };
  }
  if (unfit.length > 0)
    return failure(`${unfit.join(' and ')} cannot make 32-bit x86 ELF objects here`, WHAT_TO_INSTALL);
  return failure(
    `${options.compiler === undefined ? 'no C compiler was' : `${options.compiler} was not`} found`,
    WHAT_TO_INSTALL,
  );
}

/** `gcc` makes COFF on Windows, is clang for Mach-O on macOS, and knows no `-m32` on ARM. */
function lacksTarget({ status, output, stderr }: ToolResult): boolean {
  if (status === 0) return output !== undefined && !isElf(output);
  return /^\S+: error: .*(-m32|i686|i386|-mno-sse|-mno-mmx)/m.test(stderr) && !/:\d+:\d+: /.test(stderr);
}
