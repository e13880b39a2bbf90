import type { Diagnostic } from '../../objects/diagnostic';
import type { AssemblySymbol } from '../layout/symbols';
import type { Line } from '../preprocessor/api';
import { Problem, type Span } from '../problem';
import type { ByteString } from '../source/text';

/** A problem as a pass met it. Only the last pass's are worth the work of explaining. */
export interface Entry {
  severity: Diagnostic['severity'];
  problem: Problem;
  line: Line;
  /** The label that local labels belonged to. */
  scope?: ByteString;
  symbol?: AssemblySymbol;
}

interface Setting {
  /** A warning's name or the start of several; empty for all. */
  name: string;
  isOn?: boolean;
  isError?: boolean;
}

const OFF_AT_FIRST = ['float-denorm', 'float-underflow'];
const OLD_NAMES = new Map([
  ['orphan-labels', 'label-orphan'],
  ['lock', 'prefix-lock'],
  ['macro-params', 'pp-macro-params'],
  ['macro-defaults', 'pp-macro-defaults'],
  ['environment', 'pp-environment'],
  ['negative-rep', 'pp-rep-negative'],
  ['all', ''],
]);
/** Of each severity. A source that goes wrong on every line must not fill the memory. */
const MOST_ENTRIES = 5000;

/** The errors and warnings of one pass, and the state of `[warning]`. */
export class Log {
  readonly entries: (Entry | Diagnostic)[] = [];
  /** Silenced warnings are counted too. */
  count = 0;
  private readonly kept = { error: 0, warning: 0, note: 0 };
  private settings = new Map<string, Setting>();
  private readonly saved: Map<string, Setting>[] = [];

  get hasErrors(): boolean {
    return this.kept.error > 0;
  }

  error(problem: Problem, line: Line, scope?: ByteString): void {
    this.keep({ severity: 'error', problem, line, scope });
  }

  warn(problem: Problem, line: Line): void {
    const severity = this.severityOf(problem.code);
    if (severity) this.keep({ severity, problem, line });
    else this.count++;
  }

  /** One from the preprocessor. */
  add(diagnostic: Diagnostic): void {
    const severity =
      diagnostic.severity === 'warning' ? this.severityOf(diagnostic.code) : diagnostic.severity;
    if (severity) this.keep({ ...diagnostic, severity });
  }

  undefinedSymbol(symbol: AssemblySymbol, span: Span, line: Line, scope: ByteString): void {
    if (this.kept.error >= MOST_ENTRIES) return void this.count++;
    const problem = new Problem('undefined-symbol', `'${symbol.name}' is not defined`, span);
    this.keep({ severity: 'error', problem, line, scope, symbol });
  }

  duplicateSymbol(symbol: AssemblySymbol, span: Span, line: Line): void {
    const problem = new Problem('duplicate-symbol', `'${symbol.name}' is already defined`, span);
    this.keep({ severity: 'error', problem, line, symbol });
  }

  /** Takes what follows `[warning`, or NASM's `-w`: `-name`, `+error=name`, `*name`, `push`, `pop`. */
  configure(argument: string): void {
    const text = argument.toLowerCase();
    if (text === 'push') return void this.saved.push(new Map(this.settings));
    if (text === 'pop') return void (this.settings = this.saved.pop() ?? new Map());
    const [, sign, error, written] = /^([-+*]|no-)?(error(?:=|$))?(.*)/s.exec(text) ?? [];
    const name = written === 'none' ? '' : (OLD_NAMES.get(written) ?? written);
    const isOn = sign !== '-' && sign !== 'no-' && written !== 'none';
    const set = (key: string, setting: Omit<Setting, 'name'>): void => {
      this.settings.delete(key + name);
      this.settings.set(key + name, { name, ...setting });
    };
    if (error || sign === '*') set('error=', { isError: isOn && sign !== '*' });
    if (!error || (isOn && name)) set('', { isOn: sign === '*' ? undefined : isOn });
  }

  private severityOf(code: string): 'error' | 'warning' | undefined {
    const isOnAtFirst = !OFF_AT_FIRST.includes(code);
    let isOn = isOnAtFirst;
    let isError = false;
    for (const setting of this.settings.values()) {
      if (setting.name && code !== setting.name && !code.startsWith(`${setting.name}-`)) continue;
      if (setting.isError === undefined) isOn = setting.isOn ?? isOnAtFirst;
      else isError = setting.isError;
    }
    return isOn ? (isError ? 'error' : 'warning') : undefined;
  }

  private keep(entry: Entry | Diagnostic): void {
    this.count++;
    // The preprocessor bounds its own, and its last one may say why the pass ended.
    if (this.kept[entry.severity]++ < MOST_ENTRIES || !('problem' in entry) || entry.problem.code === 'limit')
      this.entries.push(entry);
  }
}
