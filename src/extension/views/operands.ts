const REGISTER =
  /(?<![\p{L}\w.$@?#~%])(?:e?[abcd]x|[abcd][lh]|e?[sd]i|e?[sb]p|[c-gs]s|cr[0234])(?![\p{L}\w.$@?#~])/giu;
const MEMORY = /(?:\b(byte|word|dword|qword|tword)\s*)?\[([^\]]*)\]/gi;
const STRING_OR_COMMENT = /'[^']*'|"[^"]*"|`(?:\\.|[^`\\])*`|;.*/g;
const SYSTEM_CALL = /\bint\s+(?:0x80|0?80h|128)\b/i;

function codeOf(line: string): string {
  return line.replace(STRING_OR_COMMENT, '').replace(/^\s*[^\s:[]+:/, '');
}

export function isSystemCall(line: string): boolean {
  return SYSTEM_CALL.test(codeOf(line));
}

export function hasCode(line: string): boolean {
  return codeOf(line).trim() !== '';
}

/** The registers that a line of NASM names, in order. */
export function registersOf(line: string): string[] {
  return [
    ...new Set(
      codeOf(line)
        .match(REGISTER)
        ?.map((name) => name.toLowerCase()),
    ),
  ];
}

/** Expressions for the memory that a line reads or writes, where its size is plain. */
export function memoryOperandsOf(line: string): string[] {
  const code = codeOf(line);
  if (/^\s*(?:lea\b|\[|%)/i.test(code)) return [];
  // These take operands of two sizes.
  const mixesSizes = /\b(?:mov[sz]x|s[ah][lr]|r[oc][lr])\b/i.test(code);
  const [register] = mixesSizes ? [] : registersOf(code.replace(MEMORY, ''));
  return [...code.matchAll(MEMORY)].flatMap(([, written, address]) => {
    const size = written?.toLowerCase() ?? (register && sizeOf(register));
    return size ? [`${size} [${address.trim()}]`] : [];
  });
}

function sizeOf(register: string): string {
  if (register.length === 3) return 'dword';
  return /[lh]$/.test(register) ? 'byte' : 'word';
}
