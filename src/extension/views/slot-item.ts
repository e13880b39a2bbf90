import * as vscode from 'vscode';
import { ARGUMENT_REGISTERS, findCall, signatureOf } from '../../calls/catalogue';
import type { SyscallSlot } from '../../dap/protocol';
import { counted } from '../../host/counted';
import { hex } from '../format';

const WARNINGS: Partial<Record<SyscallSlot['state'], string>> = {
  null: 'The pointer is null. A gate that calls it faults in ring 0.',
  invalid: "The pointer does not lead to the kernel's code.",
};

export interface SlotContext {
  hasBreakpoint: boolean;
  /** Whether this is the CSD kernel, whose calls the catalogue describes. */
  isCatalogued: boolean;
}

export function slotItem(slot: SyscallSlot, { hasBreakpoint, isCatalogued }: SlotContext): vscode.TreeItem {
  const label = `${slot.number} ${slot.name ?? ''}`.trim();
  const changed = slot.previousAddress !== undefined;
  const item = new vscode.TreeItem({
    label,
    highlights: slot.inProgress || changed ? [[0, label.length]] : [],
  });
  const facts = [
    slot.inProgress && 'in progress',
    changed && 'changed',
    slot.calls > 0 && counted(slot.calls, 'call'),
    slot.errors > 0 && counted(slot.errors, 'error'),
    slot.state !== 'handler' && slot.state,
    slot.state !== 'null' && `${slot.symbol ?? ''} ${hex(slot.address)}`.trim(),
  ].filter(Boolean);
  item.id = `slot ${slot.number}`;
  item.description = facts.join(' · ');
  item.iconPath = iconOf(slot, hasBreakpoint);
  item.tooltip = tooltipOf(slot, isCatalogued);
  item.contextValue = hasBreakpoint ? 'slotWithBreakpoint' : 'slot';
  item.accessibilityInformation = {
    label: [label, ...facts, ...(hasBreakpoint ? ['breakpoint'] : [])].join(', '),
  };
  return item;
}

function iconOf(slot: SyscallSlot, hasBreakpoint: boolean): vscode.ThemeIcon {
  const icon = (name: string, colour: string): vscode.ThemeIcon =>
    new vscode.ThemeIcon(name, new vscode.ThemeColor(colour));
  if (slot.inProgress) return icon('debug-stackframe', 'debugIcon.breakpointCurrentStackframeForeground');
  if (WARNINGS[slot.state]) return icon('warning', 'list.warningForeground');
  if (hasBreakpoint) return icon('debug-breakpoint-function', 'debugIcon.breakpointForeground');
  if (slot.previousAddress !== undefined) return icon('diff-modified', 'charts.green');
  if (slot.state === 'unimplemented') return icon('circle-slash', 'disabledForeground');
  return slot.calls > 0
    ? icon('circle-filled', 'csd.kernelRing')
    : icon('circle-outline', 'descriptionForeground');
}

/** Symbols come from the user's files, so they go in by `appendText`, which escapes them. */
function tooltipOf(slot: SyscallSlot, isCatalogued: boolean): vscode.MarkdownString {
  const tooltip = new vscode.MarkdownString();
  const paragraph = (text: string): unknown => tooltip.appendText(text).appendMarkdown('\n\n');
  const call = isCatalogued ? findCall(slot.number) : undefined;
  if (call && call.name === slot.name) {
    tooltip.appendCodeblock(signatureOf(call), 'c');
    paragraph(call.help);
    tooltip.appendMarkdown(`- \`EAX\` ${slot.number}\n`);
    call.arguments.forEach(({ name, help }, index) => {
      tooltip.appendMarkdown(`- \`${ARGUMENT_REGISTERS[index].toUpperCase()}\` **${name}**: ${help}\n`);
    });
    tooltip.appendMarkdown(call.returns ? `\nReturns ${call.returns}.\n\n` : '\nIt does not return.\n\n');
  } else {
    paragraph(`Call ${slot.number}${slot.name ? `, ${slot.name}` : ''}.`);
    if (isCatalogued)
      paragraph(`EAX holds ${slot.number}; the arguments go in EBX, ECX, EDX, ESI, EDI and EBP.`);
  }
  paragraph(WARNINGS[slot.state] ?? `Handler: ${slot.symbol ?? 'no symbol'} at ${hex(slot.address)}h.`);
  if (slot.previousAddress !== undefined)
    paragraph(`At the stop before, the slot held ${hex(slot.previousAddress)}h.`);
  paragraph(`${counted(slot.calls, 'call')}, ${counted(slot.errors, 'error')}.`);
  return tooltip;
}
