import type { ObjectFile, ObjectSymbol, Relocation, Section } from '../../objects/model';
import { Problem } from '../problem';
import type { Log } from '../reports/log';
import { toUnicode } from '../source/text';
import type { Base } from '../values/value';
import { relocationType } from './elf-format';
import type { Format } from './format';
import { isSection, writeInteger, type Fixup, type SectionBuilder } from './section';
import type { AssemblySymbol, SymbolTable } from './symbols';

/** These relocations name a global symbol, never a section. */
const BY_SYMBOL = ['..got', '..tlsie', '..sym'];

function isExported({ linkage }: AssemblySymbol): boolean {
  return linkage !== 'local' && linkage !== 'static';
}

function objectSymbol(
  symbol: AssemblySymbol,
  section: ObjectSymbol['section'],
  { affixes }: SymbolTable,
): ObjectSymbol {
  const [prefix = '', suffix = ''] =
    symbol.linkage === 'local' || symbol.linkage === 'common' ? affixes.local : affixes.global;
  const { name, value, attributes = {}, origin, shape } = symbol;
  const result: ObjectSymbol = {
    name: toUnicode(prefix + name + suffix),
    section,
    value:
      section === 'common' ? (attributes.alignment ?? 0) : Number(BigInt.asUintN(32, value?.number ?? 0n)),
    size: attributes.size ?? 0,
    binding: !isExported(symbol) ? 'local' : attributes.isWeak ? 'weak' : 'global',
    type: attributes.type ?? 'none',
    origin,
  };
  if (attributes.visibility) result.visibility = attributes.visibility;
  if (shape) result.shape = shape;
  return result;
}

/** The object that the last pass made. It takes over the sections' bytes. */
export function buildObject(path: string, format: Format, table: SymbolTable, log: Log): ObjectFile {
  const symbols: ObjectSymbol[] = [];
  /** A section's number is also that of its symbol. */
  const indexes = new Map<Base | undefined, number>();
  const add = (base: Base | undefined, symbol: ObjectSymbol): number => {
    indexes.set(base, symbols.length);
    return symbols.push(symbol) - 1;
  };
  const blank = { value: 0, size: 0, binding: 'local', type: 'none' } as const;
  format.sections.forEach((builder, section) =>
    add(builder, { ...blank, name: '', section, type: 'section' }),
  );
  for (const symbol of table.defined) {
    const { base, linkage, origin } = symbol;
    if (!origin || (linkage === 'extern' && !table.isUsed(symbol))) continue;
    const external = linkage === 'common' ? 'common' : base === symbol ? 'undefined' : undefined;
    const section = !base ? 'absolute' : isSection(base) ? indexes.get(base) : external;
    if (section !== undefined) add(symbol, objectSymbol(symbol, section, table));
  }

  const indexOf = (base: Base | undefined): number =>
    indexes.get(base) ??
    add(
      base,
      base
        ? { ...blank, name: toUnicode(base.name), section: 'undefined', binding: 'global' }
        : { ...blank, name: '', section: 'absolute' },
    );
  let exported: AssemblySymbol[] | undefined;

  const relocation = (builder: SectionBuilder, fixup: Fixup): Relocation => {
    const { offset, size, base, addend, wrt = '', origin } = fixup;
    let target = base;
    if (isSection(base) && BY_SYMBOL.includes(wrt)) {
      exported ??= table.defined.filter(isExported);
      const distanceTo = (symbol: AssemblySymbol): bigint => addend - (symbol.value?.number ?? 0n);
      const [nearest] = exported
        .filter(
          (symbol) =>
            symbol.base === base && (wrt === '..sym' ? distanceTo(symbol) >= 0n : distanceTo(symbol) === 0n),
        )
        .sort((a, b) => Number(distanceTo(a) - distanceTo(b)));
      if (nearest) writeInteger(builder.bytes, offset, distanceTo((target = nearest)), size);
      else
        log.error(new Problem('bad-relocation', `wrt ${wrt} needs a global symbol`), {
          origin,
          text: '',
          written: '',
        });
    }
    return { offset, type: relocationType(fixup) ?? 0, symbol: indexOf(target), origin };
  };

  const sections = format.sections.map((builder): Section => ({
    name: toUnicode(builder.name),
    size: builder.size,
    ...(!builder.isReserved && { bytes: builder.bytes }),
    ...format.attributesOf(builder),
    relocations: builder.fixups.map((fixup) => relocation(builder, fixup)),
    lines: builder.lines,
  }));
  return { path, sections, symbols };
}
