import type { Host } from '../host/host';
import { dirname } from '../host/paths';
import type { Fault } from '../machine/cpu/fault';
import type { Pc } from '../machine/pc';
import type { Diagnostic } from '../objects/diagnostic';
import { ElfError } from '../objects/elf/error';
import { readExecutable } from '../objects/elf/read';
import type { Guest, Runner } from './guest';
import { Image } from './image';
import { buildKernel } from './kernel/build';
import { attachHostDevice, type HostDevice } from './kernel/host-device';
import { KernelInspector } from './kernel/inspector';
import type { KernelOutcome, KernelProcess } from './kernel/model';
import { ImageError, packImage } from './kernel/pack';
import { launchError, LaunchError } from './launch-error';
import type { LaunchOptions } from './options';
import { buildProgram } from './toolchain/program';

export type CsdBuildOptions = Omit<LaunchOptions, 'console'>;

export interface CsdBuild {
  kernel: Image;
  program: Image;
  /** Both as one Multiboot ELF. */
  file: Uint8Array;
  diagnostics: Diagnostic[];
}

/** Throws a `LaunchError`, with the faults of the program and of the kernel together. */
export async function buildCsd(host: Host, options: CsdBuildOptions): Promise<CsdBuild> {
  const { files, args = [], env = {} } = options;
  if (files.length === 0) throw launchError('no-program', 'No program is given.');
  const program = await buildProgram(host, options);
  const kernel = await buildKernel(host, options);
  const diagnostics = [...program.diagnostics, ...kernel.diagnostics];
  if (!program.executable || !program.elf || !kernel.executable) throw new LaunchError(diagnostics);
  try {
    return {
      kernel: new Image('kernel', kernel.executable, () => kernel.macroValues()),
      program: new Image('program', program.executable, () => program.macroValues()),
      file: packImage(kernel.executable, { elf: program.elf, path: programName(files[0]), args, env }),
      diagnostics,
    };
  } catch (error) {
    throw error instanceof ImageError ? launchError('image-too-large', error.message) : error;
  }
}

/** `argv[0]`: what the user would have typed to run it, had they built it themselves. */
function programName(path: string): string {
  return `./${path.slice(path.lastIndexOf('/') + 1).replace(/(?<=.)\.(asm|nasm|s|o|c)$/i, '')}`;
}

/** CSD, running a program. */
export class CsdGuest implements Guest {
  readonly kind = 'csd';
  readonly kernel: Image;
  readonly program: Image;
  readonly inspector: KernelInspector;

  private readonly device: HostDevice;
  /** By `KernelProcess.program`. The bytes tell when going back has given a number to another program. */
  private readonly loaded = new Map<number, { bytes: Uint8Array; images: Image[] }>();

  constructor(host: Host, pc: Pc, build: CsdBuild, options: LaunchOptions) {
    ({ kernel: this.kernel, program: this.program } = build);
    this.inspector = new KernelInspector(pc.machine, build.kernel.executable);
    this.device = attachHostDevice(pc, { host, root: options.root ?? dirname(options.files[0]) });
  }

  programs(): readonly Image[] {
    const executed = this.device.programs.flatMap((_, index) => this.programsOf({ program: index + 1 }));
    return [this.program, ...executed];
  }

  programsOf(process?: Runner): readonly Image[] {
    const number = process?.program ?? this.currentProgram();
    if (number === 0) return [this.program];
    const file = this.device.program(number);
    if (!file) return [];
    if (this.loaded.get(number)?.bytes !== file.bytes) {
      this.loaded.set(number, { bytes: file.bytes, images: imagesIn(file.path, file.bytes) });
    }
    return this.loaded.get(number)!.images;
  }

  processes(): KernelProcess[] {
    return this.inspector.processes();
  }

  currentPid(): number {
    return this.inspector.currentPid();
  }

  currentProgram(): number {
    return this.inspector.currentProgram();
  }

  stackLimit(): number | undefined {
    return this.inspector.layout()?.stackLimit;
  }

  isRoutineFault({ reason }: Fault): boolean {
    return (
      reason.check === 'page' &&
      reason.user &&
      reason.problem === 'notPresent' &&
      this.inspector.isStackGrowth(reason.address)
    );
  }

  outcome(): KernelOutcome | undefined {
    return this.inspector.outcome();
  }

  interrupt(): boolean {
    this.device.interrupt();
    return true;
  }

  dispose(): Promise<void> {
    return this.device.close();
  }
}

/** The kernel may run a file whose symbols we cannot read. */
function imagesIn(path: string, bytes: Uint8Array): Image[] {
  try {
    return [new Image('program', readExecutable(path, bytes).executable)];
  } catch (error) {
    if (error instanceof ElfError) return [];
    throw error;
  }
}
