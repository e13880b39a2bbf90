/** The x87's arithmetic is held to a real one by compared/compared.test.ts. Here is the rest. */
import { expect, test } from 'vitest';
import { decodeExtended } from '../../../src/machine/cpu/x87/display';
import { bootPc, flatKernel } from '../boot';

function run(lines: string, data = '') {
  const pc = bootPc(flatKernel(`${lines.replaceAll(';', '\n')}\n hlt\n ${data}`), { memorySize: 2 << 20 });
  expect(pc.machine.run(100).kind).toBe('halted');
  return pc;
}

const X = 0.2371;

test.each<[string, number]>([
  ['fsin', Math.sin(X)],
  ['fcos', Math.cos(X)],
  ['fsincos; fdivp', Math.tan(X)],
  ['fptan; fmulp', Math.tan(X)],
  ['fld1; fchs; fpatan', Math.atan2(X, -1)],
  ['f2xm1', Math.expm1(X * Math.LN2)],
  ['fldln2; fxch; fyl2x', Math.log(X)],
  ['fldln2; fxch; fyl2xp1', Math.log1p(X)],
])('%s agrees with the host to the precision of a double', (lines, expected) => {
  const { x87 } = run(`fld qword [x]; ${lines}`, `x: dq ${X}`);
  expect(x87.register(0).value / expected).toBeCloseTo(1, 14);
});

test('the sine of pi shows the 66 bits by which processors reduce an angle', () => {
  expect(run('fldpi; fsin').x87.register(0).value).toBe(-(2 ** -64));
});

test('with CR0.NE clear, an unmasked exception raises IRQ 13', () => {
  const { machine } = run('fldcw [control]; fld1; fldz; fdivp; wait', 'control: dw 0x37B');
  expect(machine.interruptController!.acknowledge()).toBe(0x75);
});

test.each([
  ['3fff8000000000000000', '1'],
  ['80000000000000000000', '-0'],
  ['4000c90fdaa22168c235', '3.1415926535897932385'],
  ['3ffdaaaaaaaaaaaaaaab', '0.33333333333333333334'],
  // LDBL_MAX and LDBL_TRUE_MIN of <float.h>.
  ['7ffeffffffffffffffff', '1.189731495357231765e+4932'],
  ['00000000000000000001', '3.6451995318824746025e-4951'],
  ['ffff8000000000000000', '-Infinity'],
  ['ffffc000000000000000', 'NaN'],
])('%s is shown as %s', (bits, text) => {
  expect(decodeExtended(Buffer.from(bits, 'hex').reverse()).text).toBe(text);
});
