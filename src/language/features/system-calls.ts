// What the editor says of `int 80h`: its hover, and the inlay hints on the lines before it.
import { InlayHintKind, type InlayHint, type Range } from 'vscode-languageserver';
import type { IndexedStatement } from '../../assembler/api';
import { ARGUMENT_REGISTERS, findCall, signatureOf } from '../../calls/catalogue';
import { linuxCallName } from '../../calls/linux-names';
import { outermostOrigin } from '../../objects/origins';
import type { Subject } from '../model/analysis';
import { callNumberAt, type Step } from '../model/flow';
import { numberIn, type Held } from '../model/values';
import type { Block } from './markup';

const LONGEST_VALUE = 24;

/** As it was written, or else as it was worked out. */
function valueText(held: Held | undefined): string | undefined {
  const number = numberIn(held);
  // Memory may have changed since it was read, but this still says where the value came from.
  const text = held?.source?.text ?? (number === undefined ? undefined : String(number | 0));
  return text && text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

export function describeSystemCall(step: Step): Block[] {
  const number = callNumberAt(step);
  if (number === undefined) {
    return [
      'A system call. The lines before it leave EAX, the number of the call, uncertain.',
      'Its arguments are in EBX, ECX, EDX, ESI, EDI and EBP. EAX gets the result; -1 to -4095 is an error.',
    ];
  }
  const call = findCall(number);
  if (!call) {
    const name = linuxCallName(number);
    const what = name ? `is Linux's ${name}, which the CSD kernel lacks` : 'is no call of Linux or CSD';
    return [`System call ${number | 0} ${what}. Unless a module installs a handler, EAX gets -38 (ENOSYS).`];
  }
  const rows = call.arguments.map(({ name, help }, at) => {
    const held = step.known.registers[ARGUMENT_REGISTERS[at]];
    const [text = '?', value] = [valueText(held), numberIn(held)];
    const shown = value === undefined || /^-?\d+$/.test(text) ? text : `${text} = ${value | 0}`;
    return [ARGUMENT_REGISTERS[at].toUpperCase(), shown, `${name}: ${help}`];
  });
  return [
    `System call ${signatureOf(call)}. ${call.help}`,
    { table: [['Register', 'Here', 'Meaning'], ['EAX', String(number), `selects ${call.name}`], ...rows] },
    call.returns && `EAX gets ${call.returns}.`,
    call.errors.length > 0 ? `On failure, EAX gets minus one of: ${call.errors.join(', ')}.` : undefined,
  ];
}

/** Hints stand at the end of the line, so that comments in a column stay in it. */
export function inlayHints({ analysis, file }: Subject, range: Range): InlayHint[] {
  const labels = new Map<number, { label: string; kind?: InlayHintKind }[]>();
  const add = ({ origin }: IndexedStatement, label: string, kind?: InlayHintKind): void => {
    const site = outermostOrigin(origin);
    const line = site.line - 1;
    if (site.file !== file || line < range.start.line || line > range.end.line) return;
    const others = labels.get(line) ?? [];
    if (others.length < 3 && !others.some((each) => each.label === label))
      labels.set(line, [...others, { label, kind }]);
  };
  for (const step of analysis.flow.steps) {
    const number = callNumberAt(step);
    const call = findCall(number ?? -1);
    const name = call?.name ?? linuxCallName(number ?? -1);
    if (name === undefined) continue;
    const meanings = new Map([
      ['eax', name],
      ...(call?.arguments ?? []).map((each, at) => [ARGUMENT_REGISTERS[at], each.name] as const),
    ]);
    for (const [register, meaning] of meanings) {
      const setBy = step.known.registers[register]?.setBy;
      if (setBy && !setBy.origin.expansion && setBy.mnemonic !== 'int')
        add(setBy, meaning, InlayHintKind.Parameter);
    }
    const values = call?.arguments.map(
      (each, at) => valueText(step.known.registers[ARGUMENT_REGISTERS[at]]) ?? ARGUMENT_REGISTERS[at],
    );
    add(step.statement, values ? `${name}(${values.join(', ')})` : `${name}: not in CSD`);
  }
  const text = analysis.text(file);
  return [...labels]
    .sort(([a], [b]) => a - b)
    .flatMap(([line, hints]) =>
      hints.map((hint) => ({
        ...hint,
        position: { line, character: text.line(line).text.length },
        paddingLeft: true,
      })),
    );
}
