import fs from 'node:fs';
import { expect, test } from 'vitest';
import { runFiles, type TestOptions } from './support/run';
import { PROJECT, temporaryFolder } from './support/tools';

interface Configuration {
  program?: string;
  gate?: string;
  modules?: string[];
}

const { configurations } = JSON.parse(fs.readFileSync(`${PROJECT}/examples/.vscode/launch.json`, 'utf8')) as {
  configurations: Configuration[];
};

/** Runs a copy of an example as launch.json says, after the edits that its comments propose. */
async function runExample(
  name: string,
  options: TestOptions = {},
  edits: [file: string, from: string, to: string][] = [],
) {
  const workspace = temporaryFolder();
  const folder = `${workspace}/${name}`;
  fs.cpSync(`${PROJECT}/examples/${name}`, folder, { recursive: true });
  for (const [file, from, to] of edits) {
    const text = fs.readFileSync(`${folder}/${file}`, 'utf8');
    expect(text).toContain(from);
    fs.writeFileSync(`${folder}/${file}`, text.replaceAll(from, to));
  }
  const place = (path: string) => path.replace('${workspaceFolder}', workspace);
  const { program, gate, modules } = configurations.find(({ program }) => program?.includes(`/${name}/`))!;
  const run = await runFiles([place(program!)], {
    gate: gate && place(gate),
    modules: modules?.map(place),
    ...options,
  });
  return { ...run, folder, codes: run.system.checks.findings.map(({ code }) => code).sort() };
}

test.each([
  ['hello', 'Hello, world!\n', 0],
  ['input', 'What is your name? Hello, Ada\n', 0],
  ['exit-wrapper', 'Leaving with status 42.\n', 42],
  ['files', 'this line has been to the disk and back.\n', 0],
  ['fork-pipe', 'Hello from the child, through a pipe.\n', 0],
  ['add-system-call', 'HELLO FROM RING 0\n', 0],
])('%s', async (name, stdout, status) => {
  const run = await runExample(name, { input: 'Ada\n', prepare: (system) => system.checks.start() });
  expect(run).toMatchObject({ stdout, status, diagnostics: [], codes: [] });
  expect(fs.readdirSync(run.folder)).toEqual(fs.readdirSync(`${PROJECT}/examples/${name}`));
});

test('what the examples propose does what they say', async () => {
  expect((await runExample('input')).status).toBe(1);
  expect((await runExample('files', {}, [['files.asm', '"note.txt"', '"missing/note.txt"']])).status).toBe(2);
  const stuck = await runExample('fork-pipe', {}, [['fork-pipe.asm', 'call    close\n.copy', '\n.copy']]);
  expect(stuck.outcome.kind).toBe('deadlock');
  expect((await runExample('add-system-call', {}, [['main.asm', 'ebx, message', 'ebx, 0']])).status).toBe(14);
  expect((await runExample('add-system-call', { modules: [] })).status).toBe(38);
});

test('repair-gate shows four faults, and none once they are mended', async () => {
  expect(await runExample('repair-gate')).toMatchObject({
    status: 3,
    codes: ['gate/clobbered-register', 'gate/direction-flag', 'gate/lost-result', 'gate/no-result'],
  });
  const mended = await runExample('repair-gate', {}, [
    ['syscall.asm', 'pop     edi\n    pop     esi', 'pop esi\npop edi'],
    ['syscall.asm', '    cmp     eax, NSYS_CALLS', 'cld\ncmp eax, NSYS_CALLS'],
    ['syscall.asm', 'mov     eax, -ENOSYS', 'mov dword [esp + REG_EAX], -ENOSYS'],
    ['syscall.asm', 'mov     edx, -ENOSYS', 'mov eax, -ENOSYS'],
  ]);
  expect(mended).toMatchObject({ status: 0, codes: [] });
  expect(mended.stdout.match(/: ok\n/g)).toHaveLength(4);
});
