import { basename } from '../../host/paths';
import { hex } from '../bytes';
import type { Diagnostic } from '../diagnostic';
import type { ObjectSymbol, SourceOrigin } from '../model';
import { nearMiss } from '../near-miss';
import type { Definition, Input } from './inputs';

/** Its calling convention's suffix gives it away, or else it is one of those that every console program calls. */
const WINDOWS_FUNCTION =
  /@\d+$|^(__imp_|_?(ExitProcess|GetStdHandle|(Read|Write)Console[AW]|MessageBox[AW])$)/;

export function originIn(input: Input, origin?: SourceOrigin): SourceOrigin {
  return origin ?? { file: input.object.path, line: 0 };
}

function placeOf({ input, symbol }: Definition): string {
  return symbol.origin
    ? `${basename(symbol.origin.file)}:${symbol.origin.line}`
    : basename(input.object.path);
}

/** A label of that name which its file does not export. */
function findLocal(name: string, inputs: readonly Input[]): Definition | undefined {
  const isIt = (symbol: ObjectSymbol): boolean =>
    symbol.name === name && symbol.binding === 'local' && symbol.section !== 'undefined';
  for (const input of inputs) {
    const symbol = input.isLibrary ? undefined : input.object.symbols.find(isIt);
    if (symbol) return { input, symbol };
  }
  return undefined;
}

function howToExport(local: Definition): string {
  const isC = /\.c$/i.test(local.input.object.sourceName ?? local.input.object.path);
  const fix = isC ? 'remove `static`' : `add \`global ${local.symbol.name}\``;
  return `${placeOf(local)} defines it, but does not export it: ${fix} there.`;
}

export function duplicateSymbol(first: Definition, second: Definition): Diagnostic {
  const files = [first, second].map(({ input }) => basename(input.object.path));
  const isOneLine = placeOf(first) === placeOf(second) && files[0] !== files[1];
  return {
    severity: 'error',
    code: 'duplicate-symbol',
    message: isOneLine
      ? `\`${second.symbol.name}\` is defined twice: ${files.join(' and ')} both include ${placeOf(first)}`
      : `\`${second.symbol.name}\` is defined twice: in ${placeOf(first)} and in ${placeOf(second)}`,
    origin: originIn(second.input, second.symbol.origin),
    hint: 'Keep one definition, and declare it `extern` in the other file; or export only one of them.',
  };
}

export function undefinedSymbol(
  { input, symbol }: Definition,
  use: SourceOrigin | undefined,
  inputs: readonly Input[],
  known: readonly string[],
): Diagnostic {
  const local = findLocal(symbol.name, inputs);
  const similar = local ? undefined : nearMiss(symbol.name, known);
  return {
    severity: 'error',
    code: 'undefined-symbol',
    message: `\`${symbol.name}\` is used in ${basename(input.object.path)}, but no linked file defines it`,
    origin: originIn(input, use ?? symbol.origin),
    hint: local
      ? howToExport(local)
      : similar
        ? `Did you mean \`${similar}\`?`
        : WINDOWS_FUNCTION.test(symbol.name)
          ? 'It belongs to Windows. On CSD, call C functions such as `printf`, or the system with `int 80h`.'
          : 'It is not in the built-in library. Add the file that defines it: to `sources` in launch.json, or on the command line.',
  };
}

/** @param address Where execution begins instead; undefined if there is no `.text`. */
export function missingEntry(
  name: string,
  address: number | undefined,
  inputs: readonly Input[],
): Diagnostic {
  const own = inputs.filter((input) => !input.isLibrary);
  const local = findLocal(name, own) ?? findLocal('main', own);
  const similar = nearMiss(
    name,
    own.flatMap((input) => input.object.symbols.map((symbol) => symbol.name)),
  );
  const outcome =
    address === undefined
      ? 'and no .text section, so execution begins at address 0'
      : `so execution begins at the start of .text, ${hex(address)}`;
  return {
    severity: 'warning',
    code: 'missing-entry',
    message: `there is no global \`${local?.symbol.name ?? name}\`, ${outcome}`,
    origin: local ? originIn(local.input, local.symbol.origin) : own[0] && originIn(own[0]),
    hint: local
      ? howToExport(local)
      : `${similar ? `Rename \`${similar}\` to \`${name}\`` : `Put \`${name}:\` before the first instruction`}, and add \`global ${name}\`.`,
  };
}
