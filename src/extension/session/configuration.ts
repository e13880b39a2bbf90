import * as vscode from 'vscode';
import { basename, canonicalPath, dirname, isAbsolute, join, pathKey } from '../../host/paths';
import { GUEST_SCHEME, isVirtualPath, type Locations } from '../files/locations';
import {
  builtFiles,
  OPEN_FILE,
  openFileConfiguration,
  savedConfigurations,
  WORKSPACE_FOLDER,
  type Configuration,
} from './launch-file';
import { DEBUG_TYPE } from './sessions';

/** Ours, and the names under which other extensions claim `.asm`. */
export const ASSEMBLY_LANGUAGES = ['nasm', 'asm', 'asm-intel-x86-generic', 'asm-collection'];

/** Outside a comment or a string. */
const MULTIBOOT_MAGIC = /^[^;'"`\n]*(?:\b0x1badb002|\b0?1badb002h)\b/im;

const PATH_ATTRIBUTES = [
  'program',
  'sources',
  'stdin',
  'root',
  'includePaths',
  'gate',
  'modules',
  'kernel',
  'symbols',
];

/** Completes a launch configuration, or makes one where there is no launch.json. */
export class ConfigurationProvider implements vscode.DebugConfigurationProvider {
  private lastFile?: vscode.Uri;

  /** @param scratchFolder The working folder of an untitled program outside any workspace. */
  constructor(
    private readonly locations: Locations,
    private readonly scratchFolder: vscode.Uri,
  ) {}

  provideDebugConfigurations(): Configuration[] {
    return [openFileConfiguration()];
  }

  resolveDebugConfiguration(_folder: unknown, given: Configuration): Configuration | undefined {
    const configuration = given.type ? given : { ...openFileConfiguration(), ...given };
    if (configuration.program === undefined && configuration.kernel === undefined) {
      configuration.program = OPEN_FILE;
    }
    if (configuration.program !== OPEN_FILE) return configuration;
    const file = this.openFile();
    if (file) return this.configurationFor(file, configuration);
    void vscode.window.showInformationMessage('Open the NASM file that you want to run, then press F5.');
    return undefined;
  }

  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    given: Configuration,
  ): Promise<Configuration> {
    const configuration = this.withCorePaths(given, folder);
    const main = [configuration.program, configuration.kernel].find((path) => typeof path === 'string');
    const mainUri = main !== undefined && isAbsolute(main) ? this.locations.toUri(main) : undefined;
    const home = (mainUri && vscode.workspace.getWorkspaceFolder(mainUri)) ?? folder;
    let base = home ? this.locations.toPath(home.uri) : dirname(main ?? '/');
    if (mainUri?.scheme === 'untitled') {
      if (!home) {
        await vscode.workspace.fs.createDirectory(this.scratchFolder);
        base = this.locations.toPath(this.scratchFolder);
      }
      configuration.root ??= base;
    }
    configuration.cwd ??= folder ? this.locations.toPath(folder.uri) : base;

    const settings = vscode.workspace.getConfiguration('csd', home ?? mainUri);
    const includePaths = settings.get<string[]>('includePaths', []).map((path) => inFolder(base, path));
    configuration.includePaths = merged(configuration.includePaths, includePaths);
    configuration.defines = merged(settings.get<string[]>('defines', []), configuration.defines);
    configuration.compiler ??= settings.get<string>('compiler') || undefined;

    configuration.clientTerminal = configuration.console !== 'internalConsole';
    if (configuration.clientTerminal) configuration.internalConsoleOptions ??= 'neverOpen';
    return configuration;
  }

  /** What F5 would run: the file in the editor, unless that is the kernel's source or no program at all. */
  openFile(): vscode.Uri | undefined {
    const isProgram = ({ uri, languageId, isUntitled }: vscode.TextDocument): boolean =>
      uri.scheme !== GUEST_SCHEME &&
      ([...ASSEMBLY_LANGUAGES, 'c'].includes(languageId) || isUntitled || /\.n?asm$/i.test(uri.path));
    const active = vscode.window.activeTextEditor?.document;
    if (active && isProgram(active)) return active.uri;
    return (
      this.lastFile ?? vscode.window.visibleTextEditors.map(({ document }) => document).find(isProgram)?.uri
    );
  }

  /** A file that launch.json builds in some way, such as a gate or a module, is run in that way. */
  configurationFor(file: vscode.Uri, general: Configuration = openFileConfiguration()): Configuration {
    this.lastFile = file;
    const path = this.locations.toPath(file);
    const saved = this.savedConfigurationFor(file);
    if (!saved) {
      const main = isKernelSource(file) ? { program: undefined, kernel: path } : { program: path };
      return { ...general, name: basename(path), ...main };
    }
    const cwd = this.locations.toPath(saved.folder.uri);
    // VS Code would fill in the folder that the launch began in, which may be another.
    const text = JSON.stringify(saved.configuration).replaceAll(WORKSPACE_FOLDER, () =>
      JSON.stringify(cwd).slice(1, -1),
    );
    return { ...general, program: undefined, cwd, ...(JSON.parse(text) as Configuration) };
  }

  savedConfigurationFor(
    file: vscode.Uri,
  ): { configuration: Configuration; folder: vscode.WorkspaceFolder } | undefined {
    const folder = vscode.workspace.getWorkspaceFolder(file);
    if (!folder) return undefined;
    const base = this.locations.toPath(folder.uri);
    const wanted = pathKey(this.locations.toPath(file));
    const configuration = savedConfigurations(folder).find(
      (saved) =>
        saved?.type === DEBUG_TYPE &&
        saved.program !== OPEN_FILE &&
        builtFiles(saved).some((path) => pathKey(inFolder(base, path)) === wanted),
    );
    return configuration && { configuration, folder };
  }

  /** In a virtual workspace `${workspaceFolder}` becomes a bare path, which has lost its file system. */
  private withCorePaths(given: Configuration, folder?: vscode.WorkspaceFolder): Configuration {
    const configuration = { ...given };
    const base = (folder ?? vscode.workspace.workspaceFolders?.[0])?.uri;
    if (!base || this.locations.isOnDisk(base)) return configuration;
    const convert = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map(convert);
      if (typeof value !== 'string' || !isAbsolute(value) || isVirtualPath(value)) return value;
      return this.locations.toPath(base.with({ path: canonicalPath(value) }));
    };
    for (const name of [...PATH_ATTRIBUTES, 'cwd']) {
      if (name in configuration) configuration[name] = convert(configuration[name]);
    }
    if (configuration.sourceFileMap) {
      const entries = Object.entries(configuration.sourceFileMap).map(([from, to]) => [from, convert(to)]);
      configuration.sourceFileMap = Object.fromEntries(entries) as Record<string, string>;
    }
    return configuration;
  }
}

function isKernelSource(file: vscode.Uri): boolean {
  const document = vscode.workspace.textDocuments.find(({ uri }) => `${uri}` === `${file}`);
  return document?.languageId !== 'c' && MULTIBOOT_MAGIC.test(document?.getText() ?? '');
}

function inFolder(folder: string, written: string): string {
  const path = written.replaceAll(WORKSPACE_FOLDER, () => folder);
  return isAbsolute(path) ? path : join(folder, path);
}

/** A value of the wrong type is passed on, for the adapter to name. */
function merged(first: string[] = [], second: string[] = []): string[] {
  return [first, second].find((list) => !Array.isArray(list)) ?? [...new Set([...first, ...second])];
}
