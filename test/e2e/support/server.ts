import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { PROJECT } from '../../support/tools';

const INSTALL = process.env.CSD_WORKBENCH ?? path.join(os.homedir(), '.cache/csd-workbench');
const START_MS = 120_000;
const run = promisify(execFile);

export interface ServerOptions {
  /** The .vsix files to install. */
  extensions: string[];
  settings: Record<string, unknown>;
  keybindings: object[];
  untrusted?: boolean;
}

/** Starts code-server on a loopback port, with a profile of its own, and installs it first if need be. */
export async function startServer({ extensions, settings, keybindings, untrusted }: ServerOptions) {
  await run('bash', [path.join(PROJECT, '.ci/scripts/install-workbench.sh'), INSTALL]);
  const command = path.resolve(INSTALL, 'bin/code-server');
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'csd-workbench-'));
  const inProfile = (name: string) => path.join(profile, name);
  fs.mkdirSync(inProfile('data/User'), { recursive: true });
  fs.writeFileSync(inProfile('data/User/settings.json'), JSON.stringify(settings));
  fs.writeFileSync(inProfile('data/User/keybindings.json'), JSON.stringify(keybindings));
  fs.writeFileSync(inProfile('config.yaml'), 'auth: none\n');
  const flags = [
    `--config=${inProfile('config.yaml')}`,
    `--user-data-dir=${inProfile('data')}`,
    `--extensions-dir=${inProfile('extensions')}`,
    '--disable-telemetry',
  ];
  // A bare environment: PORT or VSCODE_IPC_HOOK_CLI would redirect code-server. '{}' turns the gallery off.
  const env = {
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    HOME: profile,
    TMPDIR: profile,
    EXTENSIONS_GALLERY: '{}',
  };

  let group: number | undefined;
  const signal = (name: NodeJS.Signals) => {
    try {
      if (group !== undefined) process.kill(-group, name);
    } catch {
      // It has ended already.
    }
  };
  const remove = () => {
    signal('SIGKILL');
    process.off('exit', remove);
    fs.rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on('exit', remove);

  try {
    const installing = extensions.map((file) => `--install-extension=${file}`);
    await run(command, [...flags, ...installing], { env, timeout: START_MS });
    flags.push('--bind-addr=127.0.0.1:0', '--disable-update-check', '--disable-proxy');
    if (!untrusted) flags.push('--disable-workspace-trust');
    const server = spawn(command, flags, { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    group = server.pid;
    const exited = once(server, 'exit');
    let log = '';
    const url = await new Promise<string>((resolve, reject) => {
      const fail = () => reject(new Error(`code-server did not start:\n${log}`));
      const read = (data: Buffer) => {
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec((log += data))?.[1];
        if (address) resolve(address);
      };
      server.stdout.on('data', read);
      server.stderr.on('data', read);
      exited.then(fail, reject);
      setTimeout(fail, START_MS).unref();
    });
    const stop = async () => {
      signal('SIGTERM');
      await Promise.race([exited, sleep(5000, undefined, { ref: false })]);
      remove();
    };
    return { url, profile, processGroup: group!, stop };
  } catch (error) {
    remove();
    throw error;
  }
}

export type Server = Awaited<ReturnType<typeof startServer>>;
