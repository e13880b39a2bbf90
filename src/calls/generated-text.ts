import { ARGUMENT_REGISTERS, SYSTEM_CALLS } from './catalogue';
import { CONSTANT_GROUPS, type NamedValues } from './constants';
import { ERRORS } from './errors';

function defineAll(heading: string, values: NamedValues): string {
  const spell = (value: number): string =>
    value < 128 ? `${value}` : `0x${value.toString(16).toUpperCase()}`;
  const lines = Object.entries(values).map(([name, value]) => `%define ${name.padEnd(16)} ${spell(value)}`);
  return [`; ${heading}`, ...lines].join('\n');
}

/** The text of `calls.inc`. */
export function callsInclude(): string {
  const groups: Record<string, NamedValues> = {
    'Call numbers, for EAX': Object.fromEntries(SYSTEM_CALLS.map((call) => [`NR_${call.name}`, call.number])),
    'Errors: a call that fails returns the negative of one': Object.fromEntries(
      Object.entries(ERRORS).map(([name, error]) => [name, error.number]),
    ),
    ...CONSTANT_GROUPS,
  };
  return `${[
    '; The numbers of the system-call interface, which are those of Linux on i386.\n' +
      '; `npm run generate` writes this file from the catalogue in src/calls.',
    '%ifndef CALLS_INC\n%define CALLS_INC',
    ...Object.entries(groups).map(([heading, values]) => defineAll(heading, values)),
    '%endif',
  ].join('\n\n')}\n`;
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
