/** Drives the built `csd dap` over its standard streams, as an editor does. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ProtocolClient } from '@vscode/debugadapter-testsupport/lib/protocolClient';
import { csd, ENVIRONMENT, stopwatch, type Timing } from './workloads';

export interface Session {
  launch: object;
  /** By command: the requests that set breakpoints. Each breakpoint must be verified. */
  breakpoints?: Record<string, object>;
}

class Client extends ProtocolClient {
  readonly child;
  launchedAt = 0;

  constructor() {
    super();
    const [program, ...args] = csd('dap');
    this.child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'], env: ENVIRONMENT });
    this.connect(this.child.stdout, this.child.stdin);
  }

  async start({ launch, breakpoints = {} }: Session) {
    const initialized = once(this, 'initialized');
    await this.send('initialize', { adapterID: 'csd', linesStartAt1: true, pathFormat: 'path' });
    this.launchedAt = performance.now();
    const launched = this.send('launch', launch);
    await Promise.race([initialized, launched.then(() => initialized)]);
    for (const [command, args] of Object.entries(breakpoints)) {
      const { body } = await this.send(command, args);
      const refused = body?.breakpoints?.find(({ verified }: { verified: boolean }) => !verified);
      if (refused) throw new Error(`${command}: ${refused.message}`);
    }
    await Promise.all([launched, this.send('configurationDone', {})]);
  }
}

/** Runs a session until `watch` has its result. Any other stop, or the program's end, is a failure. */
export async function debug<T>(
  session: Session,
  watch: (client: Client, finish: (result: T) => void) => void,
) {
  const client = new Client();
  const closed = once(client.child, 'close');
  try {
    return await new Promise<T>((resolve, reject) => {
      watch(client, resolve);
      for (const name of ['stopped', 'terminated']) {
        client.on(name, (event) => reject(new Error(`The session ended early: ${JSON.stringify(event)}`)));
      }
      void closed.then(() => reject(new Error('The adapter has exited')));
      client.start(session).catch(reject);
    });
  } finally {
    client.child.kill();
    await closed;
  }
}

export function timeSession(session: Session): Promise<Timing> {
  return debug(session, (client, finish) => {
    const take = stopwatch(finish);
    client.on('output', ({ body }) => body.category === 'stdout' && take(body.output));
  });
}
