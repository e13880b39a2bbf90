import * as vscode from 'vscode';
import type { Eventually, Host } from '../host/host';
import { provideCommands } from './commands/commands';
import { setContext } from './context-keys';
import { provideGuestFiles } from './files/guest-files';
import type { Locations } from './files/locations';
import { NasmClient, type CreateClient } from './language-client';
import { ConfigurationProvider } from './session/configuration';
import { DEBUG_TYPE, Sessions } from './session/sessions';
import { provideTerminals } from './terminal/terminals';
import { provideGateView } from './views/gate-view';
import { provideInlineValues } from './views/inline-values';
import { Problems } from './views/problems';
import { provideScreens } from './views/screen-panel';
import { provideStatusBar } from './views/status-bar';
import { SyscallTableView } from './views/syscall-table';
import { TransitionsView } from './views/transitions-view';

/** All that differs between the desktop and the browser. */
export interface Platform {
  locations: Locations;
  createHost: () => Eventually<Host>;
  createLanguageClient: CreateClient;
}

let nasmClient: NasmClient | undefined;

export function guestFolder({ extensionUri }: vscode.ExtensionContext): vscode.Uri {
  return vscode.Uri.joinPath(extensionUri, 'dist', 'guest');
}

export function activateOn(context: vscode.ExtensionContext, platform: Platform): void {
  const { extension, extensionUri, globalStorageUri } = context;
  const { locations } = platform;
  const sessions = new Sessions(platform.createHost, locations);
  const provider = new ConfigurationProvider(locations, vscode.Uri.joinPath(globalStorageUri, 'scratch'));
  context.subscriptions.push(
    sessions,
    provideGuestFiles(guestFolder(context)),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, provider),
    vscode.debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { provideDebugConfigurations: () => provider.provideDebugConfigurations() },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
    provideCommands(extension, provider, locations),
    provideTerminals(sessions),
    provideStatusBar(sessions),
    provideInlineValues(sessions),
    provideGateView(extensionUri, sessions, locations),
    provideScreens(extensionUri, sessions),
    new Problems(sessions, locations),
    new SyscallTableView(sessions, locations, context.workspaceState),
    new TransitionsView(extensionUri, sessions, locations),
  );
  setContext('csd.active', true);
  nasmClient = new NasmClient(platform.createLanguageClient, locations);
}

export async function deactivate(): Promise<void> {
  await nasmClient?.stop();
}
