import { afterEach, expect, test } from 'vitest';
import { DapClient } from '../../support/dap';
import { keptObjects, SAMPLE } from './sample';

let client: DapClient;
afterEach(() => client.close());

async function launch(build = 'gcc') {
  const [program, ...sources] = keptObjects(build);
  client = new DapClient();
  client.folder = SAMPLE;
  await client.launch({ program, sources });
}

async function stopAt(at: string, options: { build?: string; condition?: string } = {}) {
  await launch(options.build);
  await client.breakAt([{ at, condition: options.condition }], 'main.c');
  expect(await client.start()).toContain(at);
}

const refusal = (expression: string) =>
  client.evaluate(expression).then(String, (error: Error) => error.message);

test('steps go by lines of C, into calls and inlined calls, and out again', async () => {
  await stopAt('int total = mixed.measure(&at);');
  expect(await client.walk('stepIn', 2)).toEqual([
    'return square(at->x) + square(at->y);',
    'int area = side * side;',
  ]);
  expect((await client.stack()).slice(0, 3)).toEqual([
    'square: int area = side * side;',
    'measure: return square(at->x) + square(at->y);',
    'main: int total = mixed.measure(&at);',
  ]);
  expect(await client.values('Locals')).toMatchObject({ side: '3' });
  expect(await client.values('Locals/at', 1)).toEqual({ x: '3', y: '-4' });
  expect(await client.go('next')).toBe('seed += area & 1;');
  expect(await client.go('stepOut')).toBe('return square(at->x) + square(at->y);');
  await client.go('stepOut');
  expect(await client.walk('next', 2)).toEqual([
    'total += factorial(3);',
    'total += (int)blend(letter++, -2, tenth, third, negative);',
  ]);
});

test('a breakpoint on a function, or on its opening brace, stops where its parameters are in place', async () => {
  await launch();
  await client.breakOn('blend', 'square');
  await client.breakAt(['int factorial(int n)'], 'main.c');
  expect(await client.start()).toBe('int area = side * side;');
  await client.breakOn('blend');
  expect(await client.go('continue')).toBe('calls++;');
  await client.breakAt([], 'main.c');
  expect(await client.go('continue')).toBe('double result = a * weight + b;');
  expect(await client.values('Locals')).toMatchObject({
    weight: "113 'q'",
    offset: '-2',
    a: '0.1',
    b: '0.3333333333333333',
    big: '-5000000000',
  });
});

test('a condition is C, and each call of a recursion has its own variables', async () => {
  await stopAt('if (n <= 1)', { condition: 'n == 1 && head->next->values[0] == 7' });
  expect(await Promise.all([0, 1, 2].map((frame) => client.number('n', frame)))).toEqual([1, 2, 3]);
  expect(await client.number('answer', 3)).toBe(42);
});

test('an inner variable hides an outer one', async () => {
  await stopAt('shifted += seed;', { condition: 'index == 1' });
  expect(await client.evaluate('weight')).toBe('2');
  expect(await client.values('Locals')).toMatchObject({ index: '1', weight: '2' });
});

test('each type shows as a C programmer reads it', async () => {
  await stopAt('the end');
  const globals = await client.values('Globals');
  expect(globals).toMatchObject({
    huge: '18446744073709551615',
    precise: '2.5',
    yes: 'true',
    bytes: String.raw`{1 '\x01', 2 '\x02', 254 '\xfe', 255 '\xff'}`,
    greeting: String.raw`"hi\n"`,
    grid: '{{1, 2, 3}, {4, 5, 6}}',
    sign: '-1 (MINUS)',
  });
  expect(globals.head).toMatch(/^0x0804.... \(first\)$/);
  expect(globals.last).toMatch(
    /^{next = 0x00000000 \(NULL\), name = 0x0804.... "last", values = {7, -8, 9}}$/,
  );
  expect(await client.values('Locals/mixed')).toMatchObject({
    corner: '{x = 1, y = 2}',
    real: '1.5',
    small: '-3',
    color: '6 (BLUE)',
    measure: expect.stringMatching(/ \(measure\)$/),
  });
  expect(await client.values('Locals/hidden')).toEqual({ secret: '42' });
  expect(await client.values('Globals/head/next/values', 0, { start: 1, count: 1 })).toEqual({ '[1]': '-8' });
});

test('the expression of each row gives that row again', async () => {
  await stopAt('the end');
  const check = async (variablesReference: number, depth: number) => {
    for (const row of (await client.request('variables', { variablesReference })).variables) {
      expect(await client.evaluate(row.evaluateName), row.evaluateName).toBe(row.value);
      if (row.variablesReference && depth < 2) await check(row.variablesReference, depth + 1);
    }
  };
  for (const scope of ['Locals', 'Globals']) await check(await client.reference(scope), 0);
});

test("NASM's spelling still works in C, and a mistake in C is named", async () => {
  await stopAt('the end');
  expect(await client.number('dword [grid + 4]')).toBe(2);
  expect(await client.number('cs & 3')).toBe(3);
  // A narrow bit-field is promoted to int: C11 6.3.1.1.
  expect(await client.number('mixed.flag - 2')).toBe(-1);
  expect(await client.evaluate('*last.next')).toBe('<no memory at 0x00000000>');
  expect(await refusal('head->size')).toBe('struct node has no member size.');
  expect(await refusal('head->')).toBe('The name of a member must follow "->".');
  expect(await refusal('grid[nowhere]')).toBe('There is no variable nowhere here.');
  expect(await refusal('*answer')).toBe('A value of type const int is not a pointer.');
  expect(await refusal('at + 1')).toBe('A value of type point is not a number.');
  expect(await refusal('answer / 0')).toBe('Division by zero.');
  expect(await refusal('&mixed.flag')).toBe('A bit-field has no address.');
  expect(await refusal('(struct none *)0')).toBe('There is no struct none in the debug information.');
  expect(await refusal('last.next->values[0] + 1')).toBe(
    'The value is not available: no memory at 0x00000008.',
  );
});

test('a variable can be set, and the program goes on with it', async () => {
  await stopAt('the end');
  const set = async (route: string, name: string, value: string) =>
    (await client.request('setVariable', { variablesReference: await client.reference(route), name, value }))
      .value;
  expect(await set('Locals', 'total', 'answer * 2')).toBe('84');
  expect(await set('Locals/mixed', 'small', '-15')).toBe('-15');
  expect(await set('Locals/mixed', 'color', 'GREEN')).toBe('5 (GREEN)');
  expect(await set('Globals', 'precise', '1.25')).toBe('1.25');
  expect(await client.values('Locals/mixed')).toMatchObject({ flag: '1', wide: '1099511627775' });
  expect(await client.go('continue')).toBe(`exit ${84 + 1 - 15}`);
});

test('in optimized code a variable is optimized out before it has a value, and can be set in its register', async () => {
  await stopAt('if (n <= 1)', { build: 'gcc-O2-dwarf2' });
  expect(await client.values('Locals')).toMatchObject({ rest: '<optimized out>' });
  expect(await refusal('rest + 1')).toBe('The value is not available: optimized out.');
  await client.breakAt(['seed ^= rest;'], 'main.c');
  await client.go('continue');
  const variablesReference = await client.reference('Locals');
  await client.request('setVariable', { variablesReference, name: 'rest', value: '77' });
  expect(await client.number('eax')).toBe(77);
});

test('log messages, data breakpoints and steps back work in C', async () => {
  await launch();
  await client.breakAt(
    [{ at: 'total += node->values[1]', logMessage: 'at {node->values[1]}' }, 'the end'],
    'main.c',
  );
  await client.breakOn('make_hidden');
  await client.start();
  await client.watch('seed');
  await client.go('continue');
  expect((await client.frames())[0].name).toBe('square');
  await client.request('setDataBreakpoints', { breakpoints: [] });
  await client.go('continue');
  expect(client.output('console')).toContain('at 2\nat -8\n');
  expect(await client.go('stepBack')).toMatch(/^for \(struct node/);
});

test('in an assembly frame a name is its address, and members are still C', async () => {
  await stopAt('the end');
  const start = (await client.frames()).findIndex(({ name }) => name === '_start');
  expect(await client.number('first', start)).toBe(await client.number('&first'));
  expect(await client.evaluate('first.next->name', start)).toMatch(/ "last"$/);
  expect(await client.number('*(unsigned char *)_start')).toBe(0xbc);
});
