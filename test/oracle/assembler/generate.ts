// Seeded sources for NASM and for us. They need not be right: both must then refuse them.
import { formsOf, mnemonics, type OperandForm } from '../../../src/assembler/instructions/forms';
import { REGISTERS } from '../../../src/assembler/syntax/registers';
import { Random } from '../../machine/random';

const words = (text: string) => text.split(' ');
const NUMBERS = words(
  "0 1 2 5 -1 127 128 -128 -129 255 256 0x7fff 0x8000 0xff80 0xffff 0x10000 0x7fffffff 0xffffff80 0xffffffff 0x100000001 'a' later",
);
const SIZES = words('byte word dword qword tword oword');
const PREFIXES = words('lock rep repne repz o16 o32 a16 a32 cs fs wait');
const GROUPS = words('r8 r16 r32 r32 r32 sreg st mm xmm cr dr');

export class Generator extends Random {
  sometimes(oneIn: number, text: string): string {
    return this.below(oneIn) === 0 ? text : '';
  }

  several<T>(count: number, make: (index: number) => T): T[] {
    return Array.from({ length: count }, (_, index) => make(index));
  }

  register(group: string): string {
    const members = [...REGISTERS.values()].filter(
      (each) => each.group === group && !each.name.startsWith('segr'),
    );
    return members.length > 0 ? members[this.below(3) ? this.below(members.length) : 0].name : group;
  }

  /** Constants, labels, sections and their uses, in any order. */
  shuffledProgram(): string {
    const label = () => this.pick(words('la lb lc'));
    const constant = () => this.pick(words('ka kb kc kd rec.b rec_size'));
    const value = () => (this.below(3) ? constant() : label());
    const uses = [
      () => `section ${this.pick(words('.text .data .bss .rodata other'))}`,
      () => `${this.pick(['add eax,', 'imul eax,', 'push', 'dd', 'global'])} ${value()}`,
      () => `mov eax, [ebx + ${value()}]`,
      () => `${this.pick(words('jmp jz call'))} ${label()}`,
      () => `${this.pick(['resb', 'shl eax,'])} ${constant()}`,
      () => `times ${this.below(130)} nop`,
      () => this.pick(['align 16', 'alignb 8', 'bits 16', 'bits 32', '%if $ - $$ > 5\nnop\n%endif']),
    ];
    const pending = [
      'la:',
      'lb: nop',
      'lc db 1',
      `ka equ ${this.pick(['kb + 1', 'kc * 2', '5'])}`,
      `kb equ ${this.pick(['kc + 100', '127', 'rec_size'])}`,
      'kc equ 60',
      `kd equ ${this.pick(['$ - $$', 'ka + kb', '3'])}`,
      `struc rec\n.a resd 1\n.b resb ${this.pick(words('3 200 kc'))}\nendstruc`,
      ...this.several(1 + this.below(8), () => this.pick(uses)()),
    ];
    return this.several(pending.length, () => `${pending.splice(this.below(pending.length), 1)[0]}\n`).join(
      '',
    );
  }

  address(): string {
    const scaled = () =>
      `${this.register('r32')}${this.sometimes(2, `*${this.pick([1, 2, 2, 3, 4, 5, 8, 9])}`)}`;
    const parts = this.below(5)
      ? this.several(this.below(3), scaled)
      : this.several(1 + this.below(2), () => this.pick(words('bx bp si di')));
    for (let count = this.below(3) || Number(parts.length === 0); count > 0; count--) {
      parts.splice(this.below(parts.length + 1), 0, this.below(5) ? this.pick(NUMBERS) : 'target');
    }
    const qualifier = this.sometimes(5, `${this.pick(words('byte word dword nosplit nosplit a16 a32'))} `);
    return `[${qualifier}${this.sometimes(8, `${this.register('sreg')}:`)}${parts.join('+')}]`;
  }

  private size(usual?: number): string {
    const name = usual ? SIZES[[8, 16, 32, 64, 80, 128].indexOf(usual)] : undefined;
    return name && this.below(2)
      ? `${name} `
      : this.sometimes(6, `${this.pick(SIZES.slice(0, this.pick([3, 6])))} `);
  }

  private immediate(usual?: number): string {
    return (
      this.sometimes(8, 'strict ') +
      this.size(this.below(2) ? usual : 0) +
      (this.below(8) ? this.pick(NUMBERS) : 'target')
    );
  }

  private operand({ kind, registers, size, spelling }: OperandForm): string {
    if (kind === 'immediate') return spelling === 'one' && this.below(2) ? '1' : this.immediate(size);
    if (kind === 'far') return `${this.size()}${this.pick(NUMBERS)}:${this.immediate(size)}`;
    if (kind === 'branch') {
      const distance = this.sometimes(3, `${this.pick(words('short near strict'))} `);
      return `${distance}${this.size()}${this.pick(words('$ $+129 $+130 $+131 $-126 $-127 target 0x1234'))}`;
    }
    if (kind === 'offset')
      return `${this.size(size)}[${this.sometimes(4, `${this.pick(words('byte word dword es:'))} `)}${this.pick(NUMBERS)}]`;
    if (registers && (kind === 'register' || this.below(2)))
      return (spelling === 'to' ? 'to ' : '') + this.register(registers);
    return (
      (spelling.startsWith('/far') ? 'far ' : this.sometimes(30, 'near ')) + this.size(size) + this.address()
    );
  }

  private anyOperand(): string {
    const kind = this.below(4);
    return kind === 0
      ? this.immediate()
      : kind === 1
        ? this.size() + this.address()
        : this.register(this.pick(GROUPS));
  }

  /** So many lines for each form of each instruction. */
  forms(each: number): string[] {
    return mnemonics().flatMap((mnemonic) =>
      formsOf(mnemonic).flatMap(({ operands }) =>
        this.several(operands.length > 0 ? each : 1, () =>
          `${this.sometimes(12, `${this.pick(PREFIXES)} `)}${mnemonic} ${operands.map((form) => this.operand(form)).join(', ')}`.trim(),
        ),
      ),
    );
  }

  /** Operands chosen with no regard to our table, which find the forms that it lacks. */
  blind(each: number): string[] {
    return mnemonics().flatMap((mnemonic) =>
      this.several(each, () =>
        `${mnemonic} ${this.several(this.pick([0, 1, 1, 2, 2, 2, 2, 3]), () => this.anyOperand()).join(', ')}`.trim(),
      ),
    );
  }

  expression(depth = 3): string {
    if (depth === 0 || this.below(4) === 0) {
      return this.pick([
        ...NUMBERS,
        ...words('0ffh $0a 1010b 0b1_1 17q 0o17 10d 0d10 0y11 0hc8 "ab" `\\n\\x41` 63 0x8000000000000000'),
      ]);
    }
    const inner = () => this.expression(depth - 1);
    const operator = this.pick(words('+ - * / // % %% << >> >>> <<< & | ^ && || ^^ == != < <= > >= <>'));
    // A signed division of the least number by -1 would crash NASM, and `%1` would be a macro's parameter.
    const right = /^(\/\/|%%)$/.test(operator) ? this.pick(words('3 -7 256')) : inner();
    return this.pick([
      `${inner()} ${operator} ${right}`,
      `(${inner()} ${operator} ${right})`,
      `${this.pick(words('- ~ ! +'))}${inner()}`,
    ]);
  }

  float(): string {
    const digits = (most: number) => this.several(1 + this.below(most), () => this.below(10)).join('');
    const [unit, range] = this.pick([
      ['dw', 9],
      ['dd', 47],
      ['dq', 326],
      ['dt', 4955],
      ['do', 4970],
    ] as const);
    const exponent = this.sometimes(2, `e${this.below(2 * range) - range}`);
    const number = this.below(6)
      ? `${digits(5)}.${digits(22)}${exponent}`
      : `0x${digits(3)}.${digits(20)}p${this.below(200) - 100}`;
    return `${unit} ${this.sometimes(3, '-')}${number}`;
  }

  /** A program in which the sizes of jumps, immediates and paddings depend on each other. */
  tangle(labels: number): string {
    const lines = this.several(labels, (index) => {
      const near = () => `l${Math.min(labels - 1, Math.max(0, index + this.below(41) - 20))}`;
      const statements = [
        `jmp ${near()}`,
        `jz ${near()}`,
        `jnc ${near()}`,
        `call ${near()}`,
        `times ${this.below(30)} nop`,
        `add eax, ${near()} - ${near()}`,
        `push ${near()} - $`,
        `mov eax, [ebx + ${near()} - l${index}]`,
        this.sometimes(4, `align ${2 << this.below(4)}`),
      ];
      return `l${index}: ${this.pick(statements)}`;
    });
    return `bits ${this.pick([16, 32])}\n${lines.join('\n')}\n`;
  }
}
