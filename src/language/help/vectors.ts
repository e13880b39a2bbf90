// MMX and SSE. Most names are a stem and an ending that gives the elements' type.
import { table } from './table';

const FLOAT_TYPES = table(`
ps: four floats
pd: two doubles
ss: the lowest float
sd: the lowest double
`);

const FLOAT_STEMS = table(`
add: Adds
sub: Subtracts
mul: Multiplies
div: Divides
min: Takes the minimum
max: Takes the maximum
sqrt: Takes the square root
rcp: Estimates the reciprocal
rsqrt: Estimates the reciprocal of the square root
round: Rounds to a whole number
and: Does a bitwise and
andn: Flips the first operand, then does a bitwise and
or: Does a bitwise or
xor: Does a bitwise exclusive or
addsub: Subtracts and adds by turns
hadd: Adds neighbours
hsub: Subtracts neighbours
dp: Works out a dot product
blend blendv: Picks from either operand by a mask
shuf: Rearranges as the third operand says
unpckh: Interleaves the upper halves
unpckl: Interleaves the lower halves
cmp cmpeq cmple cmplt cmpneq cmpnle cmpnlt cmpord cmpunord: Compares, giving all ones for true and zeros for false
comi ucomi: Compares, into ZF, PF and CF
mov: Copies
mova: Copies, with memory aligned to 16 bytes
movu: Copies, with memory at any address
movh: Copies the upper half
movl: Copies the lower half
movhl: Copies the upper half to the lower
movlh: Copies the lower half to the upper
movmsk: Gathers the sign bits in a general register
movnt: Stores past the caches
extract: Copies one element out
insert: Copies one element in
`);

const INTEGER_TYPES = table(`
b: bytes
w: words
d: dwords
q: qwords
sb: signed bytes
sw: signed words
sd: signed dwords
ub usb: unsigned bytes
uw usw: unsigned words
ud: unsigned dwords
`);

const INTEGER_STEMS = table(`
padd: Adds
psub: Subtracts
phadd: Adds neighbours
phsub: Subtracts neighbours
pabs: Takes the absolute value
pavg: Averages
pmax: Takes the maximum
pmin: Takes the minimum
pmull: Multiplies, keeping the low half
pmulh pmulhr: Multiplies, keeping the high half
pcmpeq: Gives all ones where the operands are equal
pcmpgt: Gives all ones where the first operand is greater, signed
psll: Shifts left
psrl: Shifts right, bringing in zeros
psra: Shifts right, keeping the sign
psign: Negates, keeps or zeroes by the second operand's sign
pshuf: Rearranges
pshufh: Rearranges the upper half
pshufl: Rearranges the lower half
pblend pblendv: Picks from either operand by a mask
pextr: Copies one element out
pinsr: Copies one element in
pmovmsk: Gathers the sign bits in a general register
phminpos: Finds the least element and its position
`);

const CONVERTED = table(`
ps: floats
pd: doubles
ss: a float
sd: a double
si: an integer
dq: packed integers
pi: the integers of an MMX register
`);

const OTHERS = table(`
emms femms: Ends MMX work, so that the x87 may use its registers again.
movd: Copies a dword to or from a vector register.
movq: Copies a qword to or from a vector register.
movdqa: Copies 16 bytes, with memory aligned to 16.
movdqu lddqu: Copies 16 bytes, with memory at any address.
movdq2q movq2dq: Copies a qword between an MMX and an SSE register.
movddup movshdup movsldup: Copies every second element, twice each.
movntq movntdq movntdqa: Copies a vector past the caches.
maskmovq maskmovdqu: Stores at [EDI] the bytes that a mask selects.
ldmxcsr stmxcsr: Loads or stores the SSE control and status register.
pand: Does a bitwise and of two vectors.
pandn: Flips the first vector, then does a bitwise and.
por: Does a bitwise or of two vectors.
pxor: Does a bitwise exclusive or of two vectors.
ptest: Sets ZF if two vectors share no bit, and CF if the first has all of the second's.
pslldq psrldq: Shifts a whole register by bytes.
palignr: Joins two vectors, and takes one from a byte offset in them.
packssdw packsswb packusdw packuswb: Narrows the elements of two vectors into one, stopping at the type's limits.
pmaddwd pmaddubsw: Multiplies elements, and adds neighbouring products.
pmuldq pmuludq: Multiplies every second dword into a qword.
psadbw mpsadbw: Sums the absolute differences of bytes.
pcmpestri pcmpestrm pcmpistri pcmpistrm: Searches or compares two strings of up to 16 bytes.
extrq insertq: Copies a field of bits out of or into a qword.
paddsiw psubsiw paveb pdistib pmachriw pmagw pmulhriw pmulhrwc pmvgezb pmvlzb pmvnzb pmvzb: An MMX extension of Cyrix processors only.
`);

const FAMILIES: [RegExp, string][] = [
  [/^punpckh/, 'Interleaves the elements of the upper halves of two vectors.'],
  [/^punpckl/, 'Interleaves the elements of the lower halves of two vectors.'],
  [/^pmovsx/, 'Widens each element, keeping its sign.'],
  [/^pmovzx/, 'Widens each element with zeros.'],
  [/^pclmul/, 'Multiplies two qwords without carries.'],
  [/^aes/, 'Does one step of the AES cipher.'],
  [/^sha/, 'Does one step of a SHA hash.'],
  [/^gf2p8/, 'Does arithmetic on bytes in the Galois field of 256 elements.'],
  [/^(pf|pi2f|pswapd|pmulhrwa)/, "An instruction of AMD's 3DNow!, on an MMX register."],
];

function composed(name: string, stems: Map<string, string>, types: Map<string, string>): string | undefined {
  for (const [ending, type] of types) {
    const action = name.endsWith(ending) && stems.get(name.slice(0, -ending.length));
    const saturates = /^ph?(add|sub)u?s[bw]$/.test(name);
    if (action) return `${action}${saturates ? ", stopping at the type's limits" : ''}. It works on ${type}.`;
  }
  return undefined;
}

export function vectorHelp(name: string): string | undefined {
  const [, truncates, from, to] = /^cvt(t?)(..)2(..)$/.exec(name) ?? [];
  if (to)
    return `Converts ${CONVERTED.get(from)} to ${CONVERTED.get(to)}${truncates ? ', dropping the fraction' : ''}.`;
  return (
    OTHERS.get(name) ??
    FAMILIES.find(([pattern]) => pattern.test(name))?.[1] ??
    composed(name, FLOAT_STEMS, FLOAT_TYPES) ??
    composed(name, INTEGER_STEMS, INTEGER_TYPES)
  );
}
