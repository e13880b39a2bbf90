import fs from 'node:fs';
import { expect, test } from 'vitest';
import { explainFault, explanationText } from '../../src/debugger/explain/fault';
import { explainOutcome } from '../../src/debugger/explain/outcome';
import { runFiles } from '../support/run';
import { PROJECT, temporaryFolder } from '../support/tools';

const KERNEL = fs.readFileSync(`${PROJECT}/examples/own-kernel/kernel.asm`, 'utf8');

/** Boots the example kernel with one mistake in it. */
async function explain(right: RegExp, wrong: string) {
  expect(KERNEL).toMatch(right);
  let first: string | undefined;
  const { system, outcome } = await runFiles([], {
    kernel: `${temporaryFolder({ 'kernel.asm': KERNEL.replace(right, wrong) })}/kernel.asm`,
    maxSteps: 1e7,
    prepare(system) {
      system.machine.addFaultHook((fault) => {
        first ??= explanationText(explainFault(system, fault));
        return false;
      });
    },
  });
  const ending = explainOutcome(system, outcome);
  return { first, ending: ending && explanationText(ending) };
}

test.each([
  [/on_system_call, 0xEF/, 'on_system_call, 0x8F', /^General.*0x80.*DPL 0, which is too low.*ring 3.*DPL 3/s],
  [/GATE +0x80.*/, '', /^General.*0x80 cannot be entered: its IDT entry is empty/],
  [/dd 0, stack_top, KERNEL_DATA/, 'dd 0, stack_top, 0', /^Invalid TSS.*\(SS0\) is null/],
  [
    /dd 0, stack_top, KERNEL_DATA/,
    'dd 0, stack_top, KERNEL_CODE',
    /^Invalid TSS.*must be a writable data segment/,
  ],
  [/dd 0, stack_top,/, 'dd 0, 0x70000000,', /^Page fault.*from the TSS, whose ESP0 is 0x70000000/],
  [/ltr +ax/, '', /no TSS is loaded.*ltr/s],
  [/ltr +ax/, '$&\n$&', /a busy TSS.*only once/s],
  [/0x18 \| 3/, '0x18', /CS that the return popped.*add 3 to the selector/],
  [/OPEN_4_MIB +equ 0x87/, 'OPEN_4_MIB equ 0x83', /^Page fault.*in ring 3.*U\/S clear/],
  [/call +\[sys_call_table.*/, '$&\npush eax', /CS that the return popped.*every push is undone/s],
  [
    /sys_unknown, sys_read, sys_write/,
    'sys_unknown, sys_read, 0x70000000',
    /went to 0x70000000, which is not code/,
  ],
])('%s becomes %j', async (right, wrong, words) => {
  expect((await explain(right, wrong)).first).toMatch(words);
});

// Intel SDM volume 3, "Interrupt 8": a #GP during a page fault is a double fault; any fault during that, a shutdown.
test('a triple fault is told link by link', async () => {
  const { ending } = await explain(/^main:/m, 'main:\nlidt [idt_pointer]\nmov eax, [0x70000000]');
  expect(ending!.split('\n').map((line) => line.split(':')[0])).toEqual([
    'Triple fault',
    '1. Page fault (#PF)',
    '2. General protection fault (#GP), while delivering #PF',
    '3. Double fault (#DF)',
    '4. General protection fault (#GP), while delivering #DF',
    'Likely fix',
  ]);
});
