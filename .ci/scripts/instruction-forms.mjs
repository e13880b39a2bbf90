// Derives the assembler's table of instruction forms from iced-x86. Every opcode comes from there;
// this file adds only how NASM spells things. src/assembler/instructions/forms.ts explains the notation.
import iced from 'iced-x86';

const { Code, CodeExt, CpuidFeature, EncodingKind, Instruction, MemorySizeExt, Mnemonic, OpCodeOperandKind } =
  iced;

/** Undocumented duplicates, and instructions that NASM 2.16 does not have or that need AVX registers. */
const LEFT_OUT = new RegExp(
  [
    '_(82|F[67]r1|D[C-F][CD][08]|0F7E|[EF][1-9A-F])$',
    '^(Reservednop|Prefetchreserved|Cyrix|Via|Ccs|Sal_|Nopw|Wait|Jmpe|Bswap_r16|Mov[sz]x_r16_rm16)',
    '^(Aes.*kl|Encodekey|Loadiwkey|Enqcmd|Movdir64b|Umonitor|Invlpg[ab]|Tlbsync|Tdcall|Mcommit|Rdpru|Altinst)',
    '^(Fstpnce|Fn?st(dw|sg)|Frstpm|Fsetpm|Ftstp|Fri(nt2|chop|near)|Storeall|(Rd|Wr)udbg|Xs.*_alt|Xsha512|Aor)',
    // NASM 2.16.01 has wrong opcodes for these, or keeps them for 64-bit mode.
    '^(Ptwrite|Vmgexit|Cl1invmb|(Rd|Wr)pkru|Skinit|Wrmsrns)',
  ].join('|'),
);

/** Where NASM's mnemonic is not iced-x86's, by the start of the form's name. */
const RENAMED = {
  Cmpxchg486: 'cmpxchg486',
  Loadall286: 'loadall286',
  Fnsetpm: 'fsetpm',
  D3NOW_Pmulhrw: 'pmulhrwa',
  Pmulhrw: 'pmulhrwc',
};

const OPERANDS = {
  seg_reg: 'sreg',
  st0: '=st0',
  sti_opcode: 'st+',
  imm8: 'u8',
  imm16: 'i16',
  imm32: 'i32',
  imm8sex16: 's8',
  imm8sex32: 's8',
  imm8_const_1: 'one',
  br16_1: 'rel8',
  br32_1: 'rel8',
  br16_2: 'rel16',
  br32_4: 'rel32',
  xbegin_2: 'rel16',
  xbegin_4: 'rel32',
  farbr2_2: 'ptr16',
  farbr4_2: 'ptr32',
};

/** NASM refuses the word `byte` before the immediates of these. */
const TAKES_NO_SIZE =
  /^(Ps[lr][la][wdq]_mm|Pshuf|Palignr|Pextrw_r32_x?mm|Pinsrw|Enter|Extrq|Insertq|Sh[lr]d)/;

const CPU_LEVELS = [
  [/^(INTEL8086|FPU$)/, '8086'],
  [/^INTEL186/, '186'],
  [/^(INTEL286|FPU287)/, '286'],
  [/^(INTEL386|FPU387)/, '386'],
  [/^INTEL486/, '486'],
  [/^(CPUID|TSC|MSR|CX8|MMX|SMM|D3NOW.*|CYRIX.*)$/, '586'],
  [/^(CMOV|SEP|SYSCALL|RDPMC|FXSR|MULTIBYTENOP)$/, '686'],
  [/^SSE$/, 'p3'],
  [/^(SSE2|CLFSH)$/, 'p4'],
  [/^(SSE3|MONITOR)$/, 'prescott'],
];

const CONDITIONS = {
  b: ['c', 'nae'],
  ae: ['nb', 'nc'],
  e: ['z'],
  ne: ['nz'],
  be: ['na'],
  a: ['nbe'],
  p: ['pe'],
  np: ['po'],
  l: ['nge'],
  ge: ['nl'],
  le: ['ng'],
  g: ['nle'],
};

const ALIASES = {
  sal: 'shl',
  loopz: 'loope',
  loopnz: 'loopne',
  xlat: 'xlatb',
  retn: 'ret',
  retnd: 'retd',
  icebp: 'int1',
  int01: 'int1',
  smi: 'int1',
  int03: 'int3',
  ud2a: 'ud2',
  ud2b: 'ud1',
};

function operandSpec(kind, info, name) {
  const bits = /^(Prefetchw?_|Punpckl.._mm)/.test(name) ? 64 : MemorySizeExt.size(info.memorySize) * 8;
  if (/^(Lods|Stos|Scas)[bwd]_/.test(name)) return undefined;
  if (/^imm8(_2nd)?$/.test(kind) && TAKES_NO_SIZE.test(name)) return 'n8';
  if (OPERANDS[kind]) return OPERANDS[kind];
  if (/^(es_rDI|seg_r)/.test(kind) || (kind === 'dx' && /^(Ins|Outs)[bwd]_/.test(name))) return undefined;
  if (/^mem_(mib|mpx)$/.test(kind)) return '/mib';
  if (kind.endsWith('_or_mem_mpx')) return `${kind.split('_')[0]}/m`;
  if (kind === 'mem_offs') return `moffs${bits}`;
  if (kind === 'mem') {
    if (/^(Call|Jmp)_/.test(name)) return `/far${info.operandSize}`;
    if (/^Lea_/.test(name)) return '/any';
    const isStructure =
      /^(L[c-gs]s|Bound|Invlpg_|Clflush|Clwb|Cldemote|Vm(clear|ptr|xon))/.test(name) ||
      ![8, 16, 32, 64, 80, 128].includes(bits);
    return isStructure ? '/m' : `/m${bits}`;
  }
  const [, group, role] = /^(.*?)_(reg|rm|opcode|or_mem)$/.exec(kind) ?? [];
  if (!group) return `=${kind}`;
  return group + { reg: '', rm: '/', opcode: '+', or_mem: `/m${bits}` }[role];
}

function cpuLevel(code) {
  const instruction = new Instruction();
  instruction.code = code;
  const features = [...instruction.cpuidFeatures()].map((feature) => CpuidFeature[feature]);
  instruction.free();
  if (features.includes('PAUSE')) return '8086';
  const levels = features.map((feature) => CPU_LEVELS.findIndex(([pattern]) => pattern.test(feature)));
  // NASM lets most later extensions pass under any `cpu` directive.
  return levels.includes(-1) ? '8086' : CPU_LEVELS[Math.max(...levels)][1];
}

function readForm(name, code, info) {
  const kinds = Array.from({ length: info.opCount }, (_, index) => OpCodeOperandKind[info.opKind(index)]);
  const words = info.opCodeString
    .split(' ')
    .map((word) => word.replace(/\+.*/, '').replace('!(11):rrr:bbb', '/r'));
  const renamed = Object.keys(RENAMED).find((start) => name.startsWith(start));
  return {
    mnemonic: RENAMED[renamed] ?? Mnemonic[info.mnemonic].toLowerCase(),
    operands: kinds.flatMap((kind) => operandSpec(kind, info, name) ?? []),
    size: /^(Incssp|Rdssp|Wru?ss|(Rd|Wr)shr)/.test(name) ? 32 : info.operandSize,
    addressSize: info.addressSize,
    code: words.filter((word) => /^([0-9A-F]{2}|\/[0-7r])$/.test(word)).slice(info.fwait ? 1 : 0),
    cpu: cpuLevel(code),
    flags: [info.fwait && 'wait', info.canUseLockPrefix && 'lock', info.canUseBndPrefix && 'bnd'].filter(
      Boolean,
    ),
  };
}

function readIced() {
  const forms = [];
  const hints = Array.from({ length: 64 }, (_, index) => `hint_nop${index}`);
  const elsewhere = new Set(['retq', 'retfq', 'retnq', 'smintold', ...hints]);
  for (const [name, code] of Object.entries(Code)) {
    if (typeof code !== 'number') continue;
    const info = CodeExt.opCode(code);
    const isLegacy = info.encoding === EncodingKind.Legacy || info.encoding === EncodingKind.D3NOW;
    if (info.isInstruction && info.encoding !== EncodingKind.MVEX) {
      if (isLegacy && info.mode32 && !LEFT_OUT.test(name)) forms.push(readForm(name, code, info));
      else elsewhere.add(Mnemonic[info.mnemonic].toLowerCase());
    }
    info.free();
  }
  return { forms, elsewhere };
}

/** iced-x86 has a form for each operand size; NASM has one, with no prefix, where no operand shows the size. */
function withoutNeedlessSizes(form) {
  const { mnemonic, operands, size } = form;
  const text = operands.join();
  const unsized = size === 16 ? [{ ...form, size: 0 }] : [];
  const suffix = size === 16 ? 'w' : 'd';
  if (/^(pusha|popa|pushf|popf|iret|retf?)d?$/.test(mnemonic)) {
    const suffixed = { ...form, mnemonic: mnemonic.replace(/d?$/, suffix) };
    // NASM 2.16 leaves the prefix off `retw 4`.
    if (suffixed.mnemonic !== 'retw') return [...unsized, suffixed];
    return [...unsized, { ...suffixed, size: operands.length > 0 ? 0 : 16 }, { ...form, mnemonic: 'retnw' }];
  }
  if (/^(nop|getsec)$/.test(mnemonic) && text === '')
    return [{ ...form, size: 0, cpu: mnemonic === 'nop' ? '8086' : form.cpu }];
  if (/^(enter|leave|[ls][gi]dt|lldt|ltr|lmsw|ver[rw]|arpl|fn?(save|stenv)|fldenv|frstor)$/.test(mnemonic))
    return unsized;
  if (/^(rel8|=[c-gs]s)$/.test(text)) return unsized;
  if (text.startsWith('sreg') && size)
    return [{ ...form, size: 0, operands: size === 16 ? operands : ['sreg', 'r32/'] }];
  if (/^(sldt|str|smsw)$/.test(mnemonic) || (text.endsWith('sreg') && size)) {
    const [, ...rest] = operands;
    const memory = unsized.map((plain) => ({ ...plain, operands: ['/m16', ...rest] }));
    return [...memory, { ...form, operands: [`r${size}/`, ...rest] }];
  }
  return [form];
}

/** NASM names no address size either, but in `jcxz`, `jecxz` and a loop's second operand. */
function withoutNeedlessAddressSizes(form) {
  const { mnemonic, addressSize } = form;
  if (!addressSize || /^je?cxz$/.test(mnemonic)) return [form];
  const unsized = addressSize === 16 ? [{ ...form, addressSize: 0 }] : [];
  if (!mnemonic.startsWith('loop')) return unsized;
  return [...unsized, { ...form, operands: ['rel8', addressSize === 16 ? '=cx' : '=ecx'] }];
}

/** The x87's stack top may be left out, and then `st1` may be too. */
function x87Spellings(form) {
  const { mnemonic, operands, code } = form;
  const as = (...others) => ({ ...form, operands: others });
  const onSt1 = { ...as(), code: [code[0], (parseInt(code[1], 16) + 1).toString(16).toUpperCase()] };
  if (operands[0] === '=st0') {
    if (mnemonic === 'fxch') return [form, as('st+'), as('st+', '=st0'), onSt1];
    return /^f(add|mul|sub|div)r?$/.test(mnemonic)
      ? [{ ...form, late: true }, as('st+')]
      : [form, as('st+'), onSt1];
  }
  if (operands.length === 1) return [form, onSt1];
  if (!mnemonic.endsWith('p')) return [form, as('to')];
  return [form, as('st+'), onSt1, { ...onSt1, mnemonic: mnemonic.slice(0, -1) }];
}

function spellings(form) {
  const { mnemonic, operands, code, size } = form;
  const text = operands.join();
  const as = (...others) => ({ ...form, operands: others });
  const named = (name, lastByte) => ({
    ...as(...operands.slice(0, -1)),
    mnemonic: name,
    code: [...code, lastByte],
  });
  const native = { ...form, flags: [...form.flags, 'native'] };
  if (operands.includes('st+')) return x87Spellings(form);
  if (/^(j[a-z]+|call|xbegin)$/.test(mnemonic)) {
    if (text === 'rel8') return mnemonic.endsWith('cxz') ? [form] : [as('short')];
    return [native];
  }
  if (mnemonic === 'push' && /^[is]\d+$/.test(text)) {
    return text === 's8' && size === 16 ? [{ ...as('b8'), size: 0 }, native] : [native];
  }
  if (/^(add|or|adc|sbb|and|sub|xor|cmp|test|mov)$/.test(mnemonic) && operands[1] === 'u8')
    return [as(operands[0], 'i8')];
  if (mnemonic === 'xchg') return [as(operands[1], operands[0]), form];
  if (mnemonic === 'test' && /^r\d+$/.test(operands[1])) return [form, as(operands[1], operands[0])];
  if (mnemonic === 'imul' && operands.length === 3) return [form, as(`${operands[0]}*`, operands[2])];
  if (/^(lar|lsl)$/.test(mnemonic)) return [form, as(operands[0], `r${48 - size}/`)];
  if (/^aa[dm]$/.test(mnemonic)) return [form, named(mnemonic, '0A')];
  if (mnemonic === 'ud1' && size === 16) return [form, { ...as(), size: 0, code: code.slice(0, -1) }];
  if (mnemonic === 'monitor' || mnemonic === 'monitorx') return [form, as('=eax', '=ecx', '=edx')];
  if (mnemonic === 'hreset') return [form, as(...operands, '=eax')];
  if (/^pinsr[bw]$/.test(mnemonic))
    return [form, as(operands[0], mnemonic === 'pinsrb' ? 'r8/' : 'r16/', operands[2])];
  if (mnemonic === 'mwait' || mnemonic === 'mwaitx') return [form, as('=eax', '=ecx')];
  if (/^(p?blendv|sha256rnds2)/.test(mnemonic)) return [form, as(...operands, '=xmm0')];
  if (/^cmp[ps][sd]$/.test(mnemonic) && operands.length === 3) {
    const tests = ['eq', 'lt', 'le', 'unord', 'neq', 'nlt', 'nle', 'ord'];
    return [form, ...tests.map((test, index) => named(`cmp${test}${mnemonic.slice(3)}`, `0${index}`))];
  }
  if (mnemonic === 'pclmulqdq') {
    const halves = { lqlq: '00', hqlq: '01', lqhq: '10', hqhq: '11' };
    return [form, ...Object.entries(halves).map(([half, byte]) => named(`pclmul${half}dq`, byte))];
  }
  return [form];
}

/** The assembler takes the first form that fits, so the shortest comes first. A short immediate wins a tie. */
function rank({ operands, code, size, late }) {
  const lengths = { i8: 1, u8: 1, n8: 1, b8: 1, s8: 0.5, i16: 2, i32: 4, rel16: 2, rel32: 4 };
  const length = operands.reduce((sum, operand) => sum + (lengths[operand] ?? 0), code.length);
  return size * 100 + length + (late ? 0.5 : 0);
}

function spell({ operands, size, addressSize, code, cpu, flags }) {
  const sizes = [size && `o${size}`, addressSize && `a${addressSize}`].filter(Boolean);
  return [operands.join(), code.join(' '), [cpu, ...sizes, ...flags].join(' ')].join('|');
}

export function instructionForms() {
  const { forms: all, elsewhere } = readIced();
  const spelt = all.flatMap(withoutNeedlessSizes).flatMap(withoutNeedlessAddressSizes).flatMap(spellings);
  const forms = { fwait: '||8086 wait' };
  for (const form of spelt.sort((a, b) => rank(a) - rank(b))) {
    forms[form.mnemonic] = [forms[form.mnemonic], spell(form)].filter(Boolean).join('; ');
  }
  for (const [alias, mnemonic] of Object.entries(ALIASES)) forms[alias] = forms[mnemonic];
  for (const [condition, others] of Object.entries(CONDITIONS)) {
    for (const stem of ['j', 'set', 'cmov'])
      for (const other of others) forms[stem + other] = forms[stem + condition];
  }
  return {
    forms: Object.fromEntries(Object.entries(forms).sort(([a], [b]) => (a < b ? -1 : 1))),
    unsupported: [...elsewhere]
      .filter((name) => !forms[name] && name !== 'wait')
      .sort()
      .join(' '),
  };
}
