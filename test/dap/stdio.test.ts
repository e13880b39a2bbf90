import { DebugClient } from '@vscode/debugadapter-testsupport';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it } from 'vitest';
import { call, program } from '../support/programs';
import { PROJECT, temporaryFolder } from '../support/tools';

/** Microsoft's own test client, on the streams of a `csd dap` that we start. */
class StreamClient extends DebugClient {
  readonly child;

  constructor(cwd: string) {
    super('', '', 'csd');
    this.defaultTimeout = 50_000;
    this.child = spawn(process.execPath, [`${PROJECT}/dist/csd.js`, 'dap'], { cwd });
    this.connect(this.child.stdout, this.child.stdin);
  }
}

it('csd dap serves a session on its standard streams, and outlives bad JSON and bad headers', async () => {
  const folder = temporaryFolder({
    'çay.asm': program(`${call(4, 1, 'text', 5)} | ${call(1, 3)}`, 'text: db "çay", 10'),
  });
  const client = new StreamClient(folder);
  try {
    client.child.stdin.write('Content-Length: 5\r\n\r\n{oops' + 'Content-Length: x\r\n\r\nno header\r\n\r\n');
    await client.hitBreakpoint({ program: 'çay.asm' }, { path: `${folder}/çay.asm`, line: 8 }, { line: 8 });
    await Promise.all([
      client.assertStoppedLocation('step', { path: /syscall\.asm$/ }),
      client.stepInRequest({ threadId: 1 }),
    ]);
    expect((await client.customRequest('csd/syscallTable')).body.slots).toHaveLength(128);
    const [exited] = await Promise.all([
      client.waitForEvent('exited'),
      client.assertOutput('stdout', 'çay\n'),
      client.continueRequest({ threadId: 1 }),
    ]);
    const [[status]] = await Promise.all([once(client.child, 'exit'), client.disconnectRequest()]);
    expect([exited.body.exitCode, status]).toEqual([3, 0]);
  } finally {
    client.child.kill();
  }
});
