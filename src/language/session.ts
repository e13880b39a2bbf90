import type { ClientCapabilities } from 'vscode-languageserver';
import type { Documents } from './workspace/documents';
import type { Workspace } from './workspace/workspace';

/** What every feature needs of one client's connection. */
export interface Session {
  capabilities: ClientCapabilities;
  documents: Documents;
  workspace: Workspace;
}
