import { EBP, ESP, SEGMENT_NAMES } from '../../machine/cpu/registers';
import type { LinkedSymbol } from '../../objects/model';
import { nearMiss } from '../../objects/near-miss';
import { hex } from '../../system/format';
import type { Image } from '../../system/image';
import type { System } from '../../system/system';
import { FIRST_SEGMENT } from '../code/decode';
import { DebuggerError } from '../errors';
import { FRAME_CS, FRAME_EFLAGS, FRAME_EIP } from '../stack/frame';
import { Thread } from '../thread';
import type { Viewpoint } from '../variables/model';
import { constantTerm, type Environment, type Term } from './compile';
import { CONTROL_REGISTERS, FLAG_PARTS, partOf, REGISTER_PARTS, type RegisterPart } from './registers';

const ADDRESS_REGISTERS = [ESP, EBP, FRAME_EIP];
const X87_REGISTER = /^st([0-7])$/;

/** The code whose names an expression uses. */
export interface Setting {
  image?: Image;
  address: number;
}

/** The registers, labels and constants that an expression can name, and the memory that it reads. */
export class Names implements Environment {
  /** The nearest first. */
  private readonly images: Image[];

  /** @param register Gives what reads one of a frame's registers, signed. */
  constructor(
    private readonly thread: Thread,
    private readonly setting: Setting,
    private readonly register: (index: number, name: string) => () => number,
  ) {
    const { image, address } = setting;
    this.images = [...new Set([...(image ? [image] : []), ...thread.imagesFrom(address)])];
  }

  lookUp(name: string): Term {
    const lower = name === '$' ? 'eip' : name.toLowerCase();
    const term = this.registerTerm(lower) ?? this.symbolTerm(name) ?? this.stateTerm(lower);
    if (term) return term;
    const likely = nearMiss(name, this.all().keys());
    throw new DebuggerError(
      `There is no register, label or constant "${name}".${likely ? ` Did you mean "${likely}"?` : ''}`,
    );
  }

  /** A label such as `.loop` belongs to the routine that the setting lies in. */
  symbol(written: string): { symbol: LinkedSymbol; image: Image } | undefined {
    const name = written.replace(/^\$(?=.)/, '');
    const whole = name.startsWith('.') ? `${this.routineName()}${name}` : name;
    const object = this.images[0]?.routineAt(this.setting.address)?.symbol.object;
    for (const image of this.images) {
      const symbol = image.symbol(whole) ?? image.symbol(name);
      // Each file may have a label of its own by one name.
      const own =
        symbol &&
        image.executable.symbols.find((each) => each.name === symbol.name && each.object === object);
      if (symbol) return { symbol: own ?? symbol, image };
    }
    return undefined;
  }

  /** Every name, with what kind of thing it is. */
  all(): Map<string, 'register' | 'code' | 'data' | 'constant'> {
    const names = new Map<string, 'register' | 'code' | 'data' | 'constant'>();
    const routine = `${this.routineName()}.`;
    for (const image of [...this.images].reverse()) {
      for (const name of image.macroValues.keys()) names.set(name, 'constant');
      for (const { name, section, value, type } of image.executable.symbols) {
        if (type === 'section' || name === '' || name.startsWith('..')) continue;
        const kind = section === undefined ? 'constant' : image.isCode(value) ? 'code' : 'data';
        names.set(name, kind);
        if (name.startsWith(routine)) names.set(name.slice(routine.length - 1), kind);
      }
    }
    const x87 = Array.from({ length: 8 }, (_, index) => `st${index}`);
    for (const name of [
      ...REGISTER_PARTS.keys(),
      ...FLAG_PARTS.keys(),
      ...CONTROL_REGISTERS,
      ...x87,
      'cpl',
      'pid',
    ]) {
      names.set(name, 'register');
    }
    return names;
  }

  segmentBase(segment: string): () => number {
    const register =
      this.thread.system.machine.cpu.segments[SEGMENT_NAMES.findIndex((name) => name === segment)];
    return () => register.base;
  }

  reader(size: number): (address: number) => number {
    const { memory } = this.thread;
    const read = (size === 1 ? memory.read8 : size === 2 ? memory.read16 : memory.read32).bind(memory);
    return (address) => {
      const value = read(address);
      if (value === undefined) throw new DebuggerError(`No memory is mapped at ${hex(address, 8)}.`);
      return value | 0;
    };
  }

  private routineName(): string {
    return this.images[0]?.routineAt(this.setting.address)?.symbol.name ?? '';
  }

  private partTerm(part: RegisterPart, name: string): Term {
    const whole = this.register(part.register, name);
    return {
      evaluate: part.bits === 32 ? whole : () => partOf(whole(), part),
      kind: part.bits === 32 && ADDRESS_REGISTERS.includes(part.register) ? 'address' : 'integer',
      size: part.bits < 8 ? 4 : part.bits / 8,
      isRegister: part.bits >= 8,
    };
  }

  private registerTerm(name: string): Term | undefined {
    const { machine, pc } = this.thread.system;
    const part = REGISTER_PARTS.get(name);
    if (part) return this.partTerm(part, name);
    const control = CONTROL_REGISTERS.find((each) => each === name);
    if (control)
      return { evaluate: () => machine.cpu[control] | 0, kind: 'address', size: 4, isRegister: true };
    const index = X87_REGISTER.exec(name)?.[1];
    if (index === undefined) return undefined;
    return { evaluate: () => pc.x87.register(Number(index)).value, kind: 'float', size: 8 };
  }

  private symbolTerm(name: string): Term | undefined {
    const symbol = this.symbol(name)?.symbol;
    if (symbol?.section !== undefined) {
      return { ...constantTerm(symbol.value), kind: 'address', elementSize: symbol.shape?.elementSize };
    }
    const macro = symbol ? undefined : this.images.find(({ macroValues }) => macroValues.has(name));
    const value = symbol?.value ?? (macro && Number(BigInt.asIntN(32, macro.macroValues.get(name)!)));
    // ELF keeps a constant such as -1 as an unsigned word.
    return value === undefined ? undefined : constantTerm(value >= 0xffff0000 ? value | 0 : value);
  }

  private stateTerm(name: string): Term | undefined {
    const flag = name === 'cpl' ? { register: FRAME_CS, shift: 0, bits: 2 } : FLAG_PARTS.get(name);
    if (flag) return this.partTerm(flag, name);
    return name === 'pid' ? { evaluate: () => this.thread.id, kind: 'integer', size: 4 } : undefined;
  }
}

/** For an expression that is compiled once, and reads the CPU whenever it is evaluated. */
export function liveEnvironment(system: System, setting: Setting): Names {
  const { cpu } = system.machine;
  const { registers, segments } = cpu;
  return new Names(new Thread(system), setting, (index) => {
    if (index === FRAME_EIP) return () => cpu.eip | 0;
    if (index === FRAME_EFLAGS) return () => cpu.eflags;
    return index < FIRST_SEGMENT ? () => registers[index] : () => segments[index - FIRST_SEGMENT].selector;
  });
}

export function frameEnvironment({ thread, frame }: Viewpoint): Names {
  return new Names(thread, { address: frame.site }, (index, name) => () => {
    const held = frame.registers[index];
    if (!held) throw new DebuggerError(`${name} is not known in this frame: what it called has not kept it.`);
    return held.value | 0;
  });
}
