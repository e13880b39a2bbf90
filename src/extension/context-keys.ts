import { commands } from 'vscode';

/** The keys that the `when` clauses of package.json read. */
type ContextKey = 'csd.active' | 'csd.inSession' | 'csd.hasScreen' | 'csd.syscallsFiltered';

const values = new Map<ContextKey, boolean>();

export function setContext(key: ContextKey, value: boolean): void {
  if (values.get(key) === value) return;
  values.set(key, value);
  void commands.executeCommand('setContext', key, value);
}
