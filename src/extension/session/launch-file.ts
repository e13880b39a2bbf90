import { ConfigurationTarget, workspace, type DebugConfiguration, type WorkspaceFolder } from 'vscode';
import type { LaunchAttributes } from '../../dap/protocol';
import { DEBUG_TYPE } from './sessions';

export type Configuration = DebugConfiguration & LaunchAttributes;

export const OPEN_FILE = '${file}';
export const WORKSPACE_FOLDER = '${workspaceFolder}';

export function openFileConfiguration(): Configuration {
  return { name: 'Run the open NASM file', type: DEBUG_TYPE, request: 'launch', program: OPEN_FILE };
}

/** Every entry of the folder's launch.json, other debuggers' too. */
export function savedConfigurations(folder: WorkspaceFolder): Configuration[] {
  const saved = workspace.getConfiguration('launch', folder).inspect('configurations')?.workspaceFolderValue;
  return Array.isArray(saved) ? (saved as Configuration[]) : [];
}

/** The files that a configuration builds, as it writes them. */
export function builtFiles({ program, sources, gate, modules, kernel }: LaunchAttributes): string[] {
  return [program, sources, gate, modules, kernel].flat().filter((file) => typeof file === 'string');
}

/** Adds a configuration to launch.json, in place of the one that has its name. */
export async function saveConfiguration(
  folder: WorkspaceFolder,
  configuration: Configuration,
): Promise<void> {
  const saved = savedConfigurations(folder);
  // F5 runs the first entry, and must go on running whichever file is open.
  const entries = saved.length > 0 ? [...saved] : [openFileConfiguration()];
  const index = entries.findIndex(({ name, type }) => name === configuration.name && type === DEBUG_TYPE);
  entries[index < 0 ? entries.length : index] = configuration;
  const launch = workspace.getConfiguration('launch', folder);
  if (saved.length === 0) await launch.update('version', '0.2.0', ConfigurationTarget.WorkspaceFolder);
  await launch.update('configurations', entries, ConfigurationTarget.WorkspaceFolder);
}
