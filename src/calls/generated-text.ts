import { ARGUMENT_REGISTERS, SYSTEM_CALLS } from './catalogue';
import { CONSTANT_GROUPS, type NamedValues } from './constants';
import { ERRORS } from './errors';

/** The text of `calls.inc` or of `calls.h`, which differ only in how a comment and a directive begin. */
function numbersFile(comment: string, directive: string, guard: string, pragmas: string[] = []): string {
  const groups: Record<string, NamedValues> = {
    'Call numbers, for EAX': Object.fromEntries(SYSTEM_CALLS.map((call) => [`NR_${call.name}`, call.number])),
    'Errors: a call that fails returns the negative of one': Object.fromEntries(
      Object.entries(ERRORS).map(([name, error]) => [name, error.number]),
    ),
    ...CONSTANT_GROUPS,
  };
  const spell = (value: number): string =>
    value < 128 ? `${value}` : `0x${value.toString(16).toUpperCase()}`;
  const defineAll = ([heading, values]: [string, NamedValues]): string =>
    [
      `${comment} ${heading}`,
      ...Object.entries(values).map(
        ([name, value]) => `${directive}define ${name.padEnd(16)} ${spell(value)}`,
      ),
    ].join('\n');
  return `${[
    `${comment} The numbers of the system-call interface, which are those of Linux on i386.\n` +
      `${comment} \`npm run generate\` writes this file from the catalogue in src/calls.`,
    `${directive}ifndef ${guard}\n${directive}define ${guard}`,
    ...pragmas,
    ...Object.entries(groups).map(defineAll),
    `${directive}endif`,
  ].join('\n\n')}\n`;
}

export function callsInclude(): string {
  return numbersFile(';', '%', 'CALLS_INC');
}

export function callsHeader(): string {
  const quiet =
    "// A C library's headers may have spelt the same numbers otherwise.\n#pragma GCC system_header";
  return numbersFile('//', '#', 'CSD_CALLS_H', [quiet]);
}

/** The Markdown table of docs/calls.md. */
export function callsTable(): string {
  const rows = SYSTEM_CALLS.map((call) => [
    `${call.number}`,
    `\`${call.name}\``,
    call.arguments
      .map(({ name }, index) => `${ARGUMENT_REGISTERS[index].toUpperCase()} \`${name}\``)
      .join(', '),
    call.returns === undefined ? call.help : `${call.help} Returns ${call.returns}.`,
    call.errors.join(', '),
  ]);
  const heading = ['EAX', 'Call', 'Arguments', 'Does', 'Errors'];
  return [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
