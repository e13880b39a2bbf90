import * as vscode from 'vscode';
import { SYSCALL_BREAKPOINT_PREFIX, type SyscallSlot, type SyscallTable } from '../../dap/protocol';
import { counted } from '../../host/counted';
import { setContext } from '../context-keys';
import type { Locations } from '../files/locations';
import { hex } from '../format';
import type { Sessions } from '../session/sessions';
import { openSourceCommand } from './open-source';
import { slotItem } from './slot-item';

const VIEW = 'csd.syscallTable';
const UNFOLDED = 'syscallTableUnfolded';

/** Slots in these states fold away, unless something has happened to them. */
const FOLDS = ['null', 'unimplemented'] as const;
type Fold = (typeof FOLDS)[number];
/** A slot's number, which stays valid as the table is read again. */
type Row = { number: number } | Fold;

function foldOf(slot: SyscallSlot): Fold | undefined {
  const isNotable = slot.calls > 0 || slot.inProgress || slot.previousAddress !== undefined;
  return isNotable ? undefined : FOLDS.find((state) => state === slot.state);
}

/** They are function breakpoints, which VS Code lists and keeps with the workspace. */
function breakpointsOn({ number, name }: SyscallSlot): vscode.Breakpoint[] {
  const names = [number, name].map((call) => `${SYSCALL_BREAKPOINT_PREFIX}${call}`);
  return vscode.debug.breakpoints.filter(
    (breakpoint) =>
      breakpoint instanceof vscode.FunctionBreakpoint && names.includes(breakpoint.functionName),
  );
}

export class SyscallTableView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  private readonly subscriptions: vscode.Disposable;
  private table?: SyscallTable;
  private refusal?: string;
  private filter = '';

  constructor(
    private readonly sessions: Sessions,
    private readonly locations: Locations,
    private readonly memory: vscode.Memento,
  ) {
    const { registerCommand, executeCommand } = vscode.commands;
    this.subscriptions = vscode.Disposable.from(
      this.view,
      this.view.onDidChangeVisibility(() => this.refresh()),
      sessions.onDidChange(() => {
        this.unfoldOnce();
        void this.refresh();
      }),
      vscode.debug.onDidChangeBreakpoints(() => this.redraw()),
      registerCommand('csd.showSyscallTable', () => executeCommand(`${VIEW}.focus`)),
      registerCommand('csd.filterSyscalls', () => this.askForFilter()),
      registerCommand('csd.clearSyscallFilter', () => this.setFilter('')),
      registerCommand('csd.addSyscallBreakpoint', (row?: Row) => this.toggleBreakpoint(row)),
      registerCommand('csd.removeSyscallBreakpoint', (row?: Row) => this.toggleBreakpoint(row)),
    );
  }

  getChildren(parent?: Row): Row[] {
    if (typeof parent === 'object') return [];
    if (this.filter) return this.matches();
    const slots = this.slotsIn(parent);
    const unlessEmpty = (fold: Fold): Fold[] => (this.slotsIn(fold).length > 0 ? [fold] : []);
    // A warning comes first, where it is seen without scrolling.
    return parent ? slots : [...unlessEmpty('null'), ...slots, ...unlessEmpty('unimplemented')];
  }

  getParent(row: Row): Row | undefined {
    const slot = this.slotOf(row);
    return slot && !this.filter ? foldOf(slot) : undefined;
  }

  getTreeItem(row: Row): vscode.TreeItem {
    if (typeof row === 'string') return this.foldItem(row);
    const slot = this.slotOf(row) ?? (row as SyscallSlot);
    const item = slotItem(slot, {
      hasBreakpoint: breakpointsOn(slot).length > 0,
      isCatalogued: this.sessions.active?.attributes.kernel === undefined,
    });
    item.command = slot.source && openSourceCommand(this.locations, slot.source);
    return item;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** VS Code adds an extension's view to Run and Debug collapsed. After this, it is as the user leaves it. */
  private unfoldOnce(): void {
    if (this.sessions.active?.state !== 'stopped' || this.memory.get(UNFOLDED)) return;
    void this.memory.update(UNFOLDED, true);
    void vscode.commands.executeCommand(`${VIEW}.open`, { preserveFocus: true });
  }

  private foldItem(fold: Fold): vscode.TreeItem {
    const label = counted(this.slotsIn(fold).length, `${fold} slot`);
    const item = new vscode.TreeItem(label, vscode.TreeItemCollapsibleState.Collapsed);
    item.id = fold;
    if (fold === 'null') {
      item.iconPath = new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground'));
      item.description = 'calling one faults in ring 0';
    }
    return item;
  }

  private slotOf(row?: Row): SyscallSlot | undefined {
    return typeof row === 'object'
      ? this.table?.slots.find(({ number }) => number === row.number)
      : undefined;
  }

  private slotsIn(fold?: Fold): SyscallSlot[] {
    return this.table?.slots.filter((slot) => foldOf(slot) === fold) ?? [];
  }

  private matches(): SyscallSlot[] {
    const words = this.filter
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean);
    const isMatch = (
      { number, name = '', symbol = '', state, calls }: SyscallSlot,
      word: string,
    ): boolean => {
      if (/^\d+$/.test(word)) return number === Number(word);
      return (
        word === state || (word === 'called' && calls > 0) || `${name} ${symbol}`.toLowerCase().includes(word)
      );
    };
    return this.table?.slots.filter((slot) => words.some((word) => isMatch(slot, word))) ?? [];
  }

  private async refresh(): Promise<void> {
    const session = this.sessions.active;
    if (!this.view.visible || session?.state === 'starting') return;
    const before = JSON.stringify([this.table, this.refusal]);
    try {
      this.table = await session?.request('csd/syscallTable');
      this.refusal = undefined;
    } catch (error) {
      this.table = undefined;
      this.refusal = (error as Error).message;
    }
    if (JSON.stringify([this.table, this.refusal]) === before) return;
    this.redraw();
    const notable =
      this.table?.slots.find(({ inProgress }) => inProgress) ??
      this.table?.slots.find(({ previousAddress }) => previousAddress !== undefined);
    if (notable && session?.state === 'stopped' && !this.filter) {
      // It fails if the table changes again meanwhile, and is then no longer wanted.
      this.view.reveal(notable, { select: false }).then(undefined, () => undefined);
    }
  }

  private redraw(): void {
    const { table, filter } = this;
    this.view.description = table && `${table.symbol} ${hex(table.address)}`;
    const matches =
      table && filter && `${this.matches().length} of ${counted(table.slots.length, 'slot')}: ${filter}`;
    this.view.message = this.refusal ?? (matches || undefined);
    this.changed.fire(undefined);
  }

  private askForFilter(): void {
    const input = vscode.window.createInputBox();
    input.prompt = 'Names or numbers of calls, a state such as null, or "called".';
    input.placeholder = 'write, 1';
    input.value = this.filter;
    input.onDidChangeValue((text) => this.setFilter(text));
    input.onDidAccept(() => input.hide());
    input.onDidHide(() => input.dispose());
    input.show();
  }

  private setFilter(text: string): void {
    this.filter = text.trim();
    setContext('csd.syscallsFiltered', this.filter !== '');
    this.redraw();
  }

  private toggleBreakpoint(row?: Row): void {
    const slot = this.slotOf(row);
    if (!slot) return;
    const existing = breakpointsOn(slot);
    if (existing.length > 0) return vscode.debug.removeBreakpoints(existing);
    const call = slot.state === 'handler' && slot.name ? slot.name : slot.number;
    vscode.debug.addBreakpoints([new vscode.FunctionBreakpoint(SYSCALL_BREAKPOINT_PREFIX + call)]);
  }
}
