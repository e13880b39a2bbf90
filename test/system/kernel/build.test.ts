import { describe, expect, test } from 'vitest';
import { buildKernel, loadOwnPart } from '../../../src/system/kernel/build';
import { decodePrebuilt, encodePrebuilt } from '../../../src/system/kernel/prebuilt';
import type { Executable } from '../../../src/objects/model';
import { testHost } from '../../support/run';
import { temporaryFolder } from '../../support/tools';
import { failure, runLines } from './programs';

/** Installs its lines as the handler of a call. */
function moduleOf(number: number, handler: string) {
  return `%include "kernel.inc"
    module_init:
      push handler
      push ${number}
      call SetSystemCall_ASM
      add esp, 8
      ret
    handler:
      ${handler}`;
}

function runWith(modules: string[], lines: string) {
  const files = Object.fromEntries(modules.map((text, index) => [`module${index}.asm`, text]));
  return runLines(`%define NR_own 100\n${lines}`, { files, modules: Object.keys(files) });
}

describe('modules', () => {
  test('a handler gets all six arguments', async () => {
    const digits = [4, 8, 12, 16, 20, 24].map((offset) => `imul eax, 10\nadd eax, [esp + ${offset}]`);
    const run = await runWith(
      [moduleOf(100, `xor eax, eax\n${digits.join('\n')}\nret`)],
      'mov edi, 5\nmov ebp, 6\nTRY own, 1, 2, 3, 4',
    );
    expect(run.results).toEqual([123456]);
    expect(run.system.checks.findings).toEqual([]);
  });

  test('they start in order, and may replace a handler or call ours', async () => {
    const wrapping = moduleOf(20, 'extern SYS_getpid\ncall SYS_getpid\nadd eax, 500\nret');
    const sameName = moduleOf(24, 'global SYS_getuid\nSYS_getuid: mov eax, 9\nret');
    const run = await runWith(
      [moduleOf(20, 'mov eax, 7\nret'), wrapping, sameName],
      'TRY getpid\nTRY getuid',
    );
    expect(run.results).toEqual([501, 9]);
  });

  test('SetSystemCall_ASM refuses a slot beyond the table, and empties one', async () => {
    const install = moduleOf(
      100,
      'push dword [esp + 8]\npush dword [esp + 8]\ncall SetSystemCall_ASM\nadd esp, 8\nret',
    );
    const { results } = await runWith(
      [install],
      'TRY own, 128, 1\nTRY own, -1, 1\nTRY own, 20, 0\nTRY getpid',
    );
    expect(results).toEqual([failure('EINVAL'), failure('EINVAL'), 0, failure('ENOSYS')]);
  });

  test("the kernel's services", async () => {
    const { stderr, results } = await runWith(
      [
        moduleOf(
          100,
          `push ebp
          mov ebp, esp
          push ebx
          call Yield
          call AllocateKernelPage
          mov ebx, eax
          push 6
          push dword [ebp + 8]
          push ebx
          call CopyStringFromUser
          push eax
          test eax, eax
          js .done
          push ebx
          call ConsoleWrite
          call GetCurrentName
          push eax
          call ConsolePrint
          call GetCurrentPid
          neg eax
          push eax
          call ConsolePrintNumber
          call GetTicks
          or eax, 0xAB00
          push eax
          call ConsolePrintHex
        .done:
          push ebx
          call FreeKernelPage
          mov eax, [ebp - 20]
          mov ebx, [ebp - 4]
          leave
          ret`,
        ),
      ],
      'TRY own, "from "\nTRY own, "too long"\nTRY own, 0',
    );
    expect(stderr).toBe('from program-10xab00');
    expect(results).toEqual([5, failure('ENAMETOOLONG'), failure('EFAULT')]);
  });

  test('a fault in a handler, or Panic, ends the run with the reason', async () => {
    const faulted = await runWith([moduleOf(100, 'mov eax, [1234]')], 'TRY own');
    const eip = faulted.system.guest.kernel.symbol('handler')!.value;
    expect(faulted.outcome).toMatchObject({
      kind: 'panic',
      fault: { vector: 14, errorCode: 0, eip, address: 1234 },
    });
    const panicked = await runWith([moduleOf(100, 'push why\ncall Panic\nwhy: db "no way", 0')], 'TRY own');
    expect([panicked.outcome, panicked.status]).toEqual([{ kind: 'panic', message: 'no way' }, 125]);
  });

  test('one with no module_init is warned of', async () => {
    const { diagnostics } = await runWith(['init_module: ret'], '');
    expect(diagnostics).toMatchObject([{ severity: 'warning', code: 'no-module-init' }]);
  });
});

test('a gate is told which of its exports is missing', async () => {
  const folder = temporaryFolder({
    'gate.asm':
      '%include "kernel.inc"\nglobal SystemCall_ASM\nSystemCall_ASM: iret\nSetSystemCall_ASM: ret\n',
  });
  const { executable, diagnostics } = await buildKernel(testHost, { gate: `${folder}/gate.asm` });
  expect(executable).toBeUndefined();
  expect(diagnostics.map(({ origin, message }) => [origin?.line, message])).toEqual([
    [0, 'the gate gate.asm does not define `ga_systemCallTable`'],
    [4, 'the gate gate.asm does not export `SetSystemCall_ASM`'],
  ]);
});

describe('the prebuilt form', () => {
  const { guestRoot } = testHost;

  test('gives back the kernel as it was linked, wherever it is installed', async () => {
    const { executable, macroValues, diagnostics } = await buildKernel(testHost, {});
    expect(diagnostics).toEqual([]);
    const text = encodePrebuilt(guestRoot, { value: executable, macroValues });
    expect(text).not.toContain(guestRoot);
    const decoded = decodePrebuilt<Executable>(guestRoot, text);
    expect(decoded.value).toEqual(executable);
    expect(decoded.macroValues()).toEqual(macroValues());
    const expansions = ({ lines }: Executable) => new Set(lines.map(({ origin }) => origin.expansion)).size;
    expect(expansions(decoded.value)).toBe(expansions(executable!));
  });

  test('gives back an object', async () => {
    const { objects, macroValues } = await loadOwnPart(testHost, 'syscall');
    const { value } = decodePrebuilt(guestRoot, encodePrebuilt(guestRoot, { value: objects, macroValues }));
    expect(value).toEqual([{ ...objects![0], sourceName: undefined }]);
  });
});
