import { fromBytes } from '../../host/byte-strings';
import { R_386 } from '../../objects/elf/format';
import type { ObjectFile, Section } from '../../objects/model';

const DS_PREFIX = 0x3e;
/** `mov`, `sub`, `xor` or `cmp` of a register with `[gs:14h]`. */
const CANARY_ACCESS = String.raw`\x65(?:\xa1|[\x8b\x2b\x33\x3b][\x05\x0d\x15\x1d\x25\x2d\x35\x3d])\x14\0\0\0`;

/**
 * Many Linux distributions turn the stack protector on by default. Its canary is at `[gs:14h]`, in
 * thread-local storage, which CSD lacks; so those reads are pointed at the library's `__stack_chk_guard`.
 */
export function withGlobalStackGuard(object: ObjectFile): ObjectFile {
  if (
    !object.symbols.some(
      ({ name, section }) => section === 'undefined' && name.startsWith('__stack_chk_fail'),
    )
  )
    return object;
  const symbol = object.symbols.length;
  const redirect = (section: Section): Section => {
    if (!section.executable || !section.bytes) return section;
    const bytes = Uint8Array.from(section.bytes);
    const relocations = [...section.relocations];
    for (const access of fromBytes(bytes).matchAll(new RegExp(CANARY_ACCESS, 'g'))) {
      const offset = access.index + access[0].length - 4;
      bytes[access.index] = DS_PREFIX;
      bytes[offset] = 0;
      relocations.push({ offset, type: R_386.ABS32, symbol });
    }
    return { ...section, bytes, relocations };
  };
  return {
    ...object,
    sections: object.sections.map(redirect),
    symbols: [
      ...object.symbols,
      { name: '__stack_chk_guard', section: 'undefined', value: 0, size: 0, binding: 'global', type: 'none' },
    ],
  };
}
