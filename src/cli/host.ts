import path from 'node:path';
import type { Host } from '../host/host';
import { canonicalPath } from '../host/paths';
import { createNodeHost } from '../node/node-host';

/** The guest's sources lie beside the bundle. */
export const host: Host = createNodeHost({ guestRoot: path.join(__dirname, 'guest'), mayRunTools: true });

/** A path from the command line, as the core wants it. */
export function absolute(file: string): string {
  return canonicalPath(path.resolve(file));
}
