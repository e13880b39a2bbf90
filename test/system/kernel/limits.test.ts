import { describe, expect, test } from 'vitest';
import { failure, kernelVariable, launchLines, runLines } from './programs';

test('fork gives EAGAIN when the table is full, and works again afterwards', async () => {
  const { results } = await runLines(`
    xor edi, edi
  more:
    inc edi
    CALL_KERNEL fork
    test eax, eax
    jg more
    js full
    CALL_KERNEL exit, 0
  full:
    SHOW "processes", edi
    SHOW "error", eax
    CALL_KERNEL waitpid, -1, 0, 0
    FATE "again", {CALL_KERNEL exit, 1}`);
  expect(results).toEqual([64, failure('EAGAIN'), 256]);
});

test('a fork bomb leaves the kernel standing, and Ctrl+C ends it', async () => {
  const { system } = await launchLines('CALL_KERNEL fork\njmp _start');
  expect(system.machine.run(5e6).kind).toBe('limit');
  expect(system.guest.processes()).toHaveLength(64);
  system.guest.interrupt();
  expect(system.outcomeOf(system.machine.run(5e7))).toEqual({ kind: 'killed', signal: 2 });
});

test('when memory runs out each call refuses, and all of it comes back', async () => {
  const untouched = await runLines('');
  const { results, system } = await runLines(`
    CALL_KERNEL brk, 0
    mov [status], eax
    mov ebp, 1 << 30
  grow:
    CALL_KERNEL brk, 0
    lea edi, [eax + ebp]
    CALL_KERNEL brk, edi
    shr ebp, 1
    jnz grow
    sub eax, [status]
    shr eax, 20
    SHOW "megabytes", eax
    TRY fork
    MAP 0, 1 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS
    SHOW "mmap", eax
    CALL_KERNEL brk, [status]
    FATE "fork", nop`);
  expect(results[0]).toBeGreaterThan(240);
  expect(results.slice(1)).toEqual([failure('ENOMEM'), failure('ENOMEM'), 0]);
  for (const run of [untouched.system, system]) {
    // The last process to end keeps its memory: a few pages.
    expect(kernelVariable(run, 'g_freePageCount')).toBeGreaterThan(
      kernelVariable(untouched.system, 'g_freePageCount')! - 80,
    );
  }
});

test('pipe gives ENFILE when all are in use', async () => {
  const { results } = await runLines(`
    or edi, -1
  more:
    inc edi
    CALL_KERNEL pipe, ends
    test eax, eax
    jz more
    SHOW "pipes", edi
    SHOW "error", eax
    CALL_KERNEL close, 3
    CALL_KERNEL close, 4
    TRY pipe, ends`);
  expect(results).toEqual([128, failure('ENFILE'), 0]);
});

test('the position in a file ends at 2 GB', async () => {
  const { results } = await runLines(`
    CALL_KERNEL creat, "file", 644q
    TRY lseek, 3, 0x7FFFFFFF, SEEK_SET
    TRY lseek, 3, 1, SEEK_CUR
    TRY write, 3, buffer, 1`);
  expect(results).toEqual([0x7fffffff, failure('EOVERFLOW'), failure('EFBIG')]);
});

test('ring 3 can neither read the kernel nor have a call do it', async () => {
  const places = ['0xC0000000', '0xC0100000', '0xEFFFFFF0'];
  const { results } = await runLines(
    places
      .map((at) => `FATE "read", {mov eax, [${at}]}\nTRY write, 1, ${at}, 4\nTRY time, ${at}`)
      .join('\n') +
      `\nTRY write, 1, 0xBFFFFFFE, 4\nTRY munmap, 0xC0000000, 4096
      MAP 0xC0100000, 4096, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED
      SHOW "mmap", eax
      MAP 0, 4096, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED
      SHOW "mmap", eax`,
  );
  const refused = [11, failure('EFAULT'), failure('EFAULT')];
  const rest = (['EFAULT', 'EINVAL', 'ENOMEM', 'EPERM'] as const).map(failure);
  expect(results).toEqual([...places.flatMap(() => refused), ...rest]);
});

describe('the timer takes the CPU from a process that', () => {
  const padded = Array.from({ length: 4 }, (_, count) => `times ${count} nop\nmov eax, NR_getpid\nint 80h`);
  test.each(['nop', 'CALL_KERNEL munmap, 0x10000000, 1 << 30', ...padded])('loops over %j', async (body) => {
    const { status } = await runLines(
      `MAP 0, 4096, PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS
      mov ebp, eax
      CHILD
        inc dword [ebp]
      END_CHILD
    spin:
      ${body}
      cmp dword [ebp], 0
      je spin`,
      { maxSteps: 6e7 },
    );
    expect(status).toBe(0);
  });
});

test('a deadlock ends the run, and the processes can be seen in it', async () => {
  const { outcome, system } = await runLines(`
    CALL_KERNEL pipe, ends
    CHILD
      CALL_KERNEL read, [ends], buffer, 1
    END_CHILD
    FATE "ended", nop
    CALL_KERNEL waitpid, -1, 0, 0`);
  expect(outcome.kind).toBe('deadlock');
  const processes = system.guest.processes();
  expect(processes).toMatchObject([
    { pid: 1, parent: 0, name: 'program', state: 'waiting', waitsFor: 'child' },
    { pid: 2, parent: 1, name: 'program', state: 'waiting', waitsFor: 'pipeData' },
  ]);
  expect(system.guest.kernel.routineAt(processes[1].saved!.eip)?.symbol.name).toBe('Schedule');
});

test("the run lasts until every process has ended, and has the first one's status", async () => {
  const { stdout, status } = await runLines('CHILD\nTRY getppid\nEND_CHILD\nCALL_KERNEL exit, 3');
  expect({ stdout, status }).toEqual({ stdout: 'getppid = 0\n', status: 3 });
});

// qemu-i386 is no oracle for these: the exceptions are the Intel manual's, and the signals Linux's.
test('an unmasked x87 error brings SIGFPE, and a return to no task SIGSEGV', async () => {
  const { results } = await runLines(`
    FATE "#MF", {push 37Bh}, {fldcw [esp]}, fld1, fldz, fdivp, fwait
    FATE "#TS", {push 4202h}, popfd, iret`);
  expect(results).toEqual([8, 11]);
});
