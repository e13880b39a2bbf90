import type { DebugProtocol } from '@vscode/debugprotocol';
import fs from 'node:fs';
import path from 'node:path';
import { DebugAdapter } from '../../src/dap/adapter';
import type { LaunchAttributes } from '../../src/dap/protocol';
import type { Host } from '../../src/host/host';
import { testHost } from './run';
import { temporaryFolder } from './tools';

/** Bodies are the protocol's, and tests check them by value. */
type Body = ReturnType<typeof JSON.parse>;
type Message = DebugProtocol.Response & DebugProtocol.Event;

/** A client that speaks DAP to an adapter, as JSON, and remembers all that it hears. */
export class DapClient {
  readonly messages: Message[] = [];
  /** The program's folder, against which file names are taken. */
  folder = '';
  /** The body of the latest `stopped` event. */
  stop: Body;
  /** Off for floods, whose messages would fill the memory. */
  keepsEvents = true;
  onEvent?: (event: string, body: Body) => void;
  private sequence = 0;
  private readonly waiters = new Set<(message: Message) => void>();
  private readonly deliver: (message: unknown) => void;
  readonly close: () => void;

  /** By default the adapter is in this process. `connect` joins another. */
  constructor(
    host: Host = testHost,
    connect = (receive: (message: unknown) => void) => {
      const adapter = new DebugAdapter(host, (message) => receive(JSON.parse(JSON.stringify(message))));
      return { send: (message: unknown) => adapter.handleMessage(message), close: () => adapter.dispose() };
    },
  ) {
    ({ send: this.deliver, close: this.close } = connect((message) => this.receive(message as Message)));
  }

  /** Gives the whole response, whether or not it is a success. */
  send(command: unknown, args?: unknown): Promise<Message> {
    const seq = ++this.sequence;
    const response = this.next((message) => message.request_seq === seq);
    this.deliver(JSON.parse(JSON.stringify({ seq, type: 'request', command, arguments: args })));
    return response;
  }

  async request(command: string, args?: unknown): Promise<Body> {
    const response = await this.send(command, args);
    if (!response.success)
      throw new Error(response.body.error.variables?._text ?? response.body.error.format);
    return response.body;
  }

  /** The next of these events. */
  event(...names: string[]): Promise<Message> {
    return this.next((message) => names.includes(message.event));
  }

  events(name: string): Body[] {
    return this.messages.filter(({ event }) => event === name).map(({ body }) => body);
  }

  output(category = 'stdout'): string {
    const events = this.events('output').filter((body) => body.category === category);
    return events.map(({ output }) => output).join('');
  }

  /** Builds. Breakpoints may be set before `start`. */
  async launch(
    attributes: LaunchAttributes,
    options: Partial<DebugProtocol.InitializeRequestArguments> = {},
  ) {
    await this.request('initialize', { adapterID: 'csd', ...options });
    await this.request('launch', attributes);
    return this;
  }

  start(): Promise<string> {
    return this.go('configurationDone');
  }

  /** Sends a request that runs the machine. Gives where it stops, as `where` does, or `exit` and the code. */
  async go(command: string, args: object = {}): Promise<string> {
    const ending = this.event('stopped', 'exited');
    await this.request(command, { threadId: this.stop?.threadId, ...args });
    const { event, body } = await ending;
    return event === 'exited' ? `exit ${body.exitCode}` : this.where();
  }

  /** Sends one request several times, and gives each place. */
  async walk(command: string, count: number, args: object = {}): Promise<string[]> {
    const places = [];
    while (places.length < count) places.push(await this.go(command, args));
    return places;
  }

  async frames(threadId = this.stop.threadId): Promise<DebugProtocol.StackFrame[]> {
    return (await this.request('stackTrace', { threadId })).stackFrames;
  }

  /** The text of the line at which the machine stands, or with none, the frame's name. */
  async where(): Promise<string> {
    const [frame] = (await this.request('stackTrace', { threadId: this.stop.threadId, levels: 1 }))
      .stackFrames;
    return lineOf(frame) ?? frame.name;
  }

  /** Each frame as `name: the text of its line`. */
  async stack(threadId?: number): Promise<string[]> {
    const frames = await this.frames(threadId);
    return frames.map((frame) => (frame.source ? `${frame.name}: ${lineOf(frame)}` : frame.name));
  }

  async evaluate(expression: string, frame = 0, context = 'watch'): Promise<string> {
    const frameId = (await this.frames())[frame].id;
    return (await this.request('evaluate', { expression, frameId, context })).result;
  }

  /** The number that a result begins with. */
  async number(expression: string, frame = 0): Promise<number> {
    return Number((await this.evaluate(expression, frame)).split(' ')[0]);
  }

  /** The reference of a scope, or of a variable by its path, such as `Data/table`. */
  async reference(route: string, frame = 0): Promise<number> {
    const [scope, ...names] = route.split('/');
    const { scopes } = await this.request('scopes', { frameId: (await this.frames())[frame].id });
    let found = scopes.find(({ name }: Body) => name === scope);
    for (const name of names) {
      const { variables } = await this.request('variables', found);
      found = variables.find((variable: Body) => variable.name === name);
    }
    if (!found) throw new Error(`There is no ${route}`);
    return found.variablesReference;
  }

  /** The rows under `route`, by name. */
  async values(route: string, frame = 0, page: object = {}): Promise<Record<string, string>> {
    const variablesReference = await this.reference(route, frame);
    const { variables } = await this.request('variables', { variablesReference, ...page });
    return Object.fromEntries(variables.map(({ name, value }: Body) => [name, value]));
  }

  /** Replaces a file's breakpoints. A string stands for the first line that holds it. */
  async breakAt(
    wanted: (string | number | (Omit<DebugProtocol.SourceBreakpoint, 'line'> & { at: string | number }))[],
    file = 'program.asm',
  ): Promise<DebugProtocol.Breakpoint[]> {
    const source = { path: path.resolve(this.folder, file) };
    const breakpoints = wanted.map((each) => {
      const { at, ...rest } = typeof each === 'object' ? each : { at: each };
      return { ...rest, line: typeof at === 'number' ? at : lineWith(source.path, at) };
    });
    return (await this.request('setBreakpoints', { source, breakpoints })).breakpoints;
  }

  async breakOn(
    ...names: (string | DebugProtocol.FunctionBreakpoint)[]
  ): Promise<DebugProtocol.Breakpoint[]> {
    const breakpoints = names.map((name) => (typeof name === 'string' ? { name } : name));
    return (await this.request('setFunctionBreakpoints', { breakpoints })).breakpoints;
  }

  async watch(
    name: string,
    options: Partial<DebugProtocol.DataBreakpoint> = {},
  ): Promise<DebugProtocol.Breakpoint> {
    const { dataId } = await this.request('dataBreakpointInfo', { name });
    return (await this.request('setDataBreakpoints', { breakpoints: [{ dataId, ...options }] }))
      .breakpoints[0];
  }

  /** From each filter to its condition. */
  async filter(conditions: Record<string, string>): Promise<DebugProtocol.Breakpoint[]> {
    const filterOptions = Object.entries(conditions).map(([filterId, condition]) => ({
      filterId,
      condition,
    }));
    return (await this.request('setExceptionBreakpoints', { filters: [], filterOptions })).breakpoints;
  }

  private next(matches: (message: Message) => boolean): Promise<Message> {
    return new Promise((resolve) => {
      const waiter = (message: Message) =>
        matches(message) && this.waiters.delete(waiter) && resolve(message);
      this.waiters.add(waiter);
    });
  }

  private receive(message: Message): void {
    if (this.keepsEvents) this.messages.push(message);
    if (message.event === 'stopped') this.stop = message.body;
    if (message.event) this.onEvent?.(message.event, message.body);
    for (const waiter of this.waiters) waiter(message);
  }
}

function linesOf(file: string): string[] {
  return fs
    .readFileSync(file, 'utf8')
    .split('\n')
    .map((line) => line.replace(/\s+/g, ' ').trim());
}

export function lineWith(file: string, text: string): number {
  const line = linesOf(file).findIndex((each) => each.includes(text)) + 1;
  if (line === 0) throw new Error(`${file} has no line with ${text}`);
  return line;
}

function lineOf({ source, line }: DebugProtocol.StackFrame): string | undefined {
  if (!source?.path || !fs.existsSync(source.path)) return undefined;
  const text = linesOf(source.path)[line - 1];
  return /\.[ch]$/.test(source.path) ? text : text.replace(/ ?;.*/, '');
}

export interface DebugOptions extends LaunchAttributes {
  /** More files for the program's folder, which the attributes may name. */
  files?: Record<string, string | Uint8Array>;
}

const open = new Set<DapClient>();

/** Ends the sessions that `build` and `debug` began. */
export function closeSessions() {
  for (const client of open) client.close();
  open.clear();
}

/** Saves the text as `program.asm` in a new folder, and builds it. Nothing runs until `start`. */
export function build(text: string, { files, ...attributes }: DebugOptions = {}): Promise<DapClient> {
  const client = new DapClient();
  open.add(client);
  client.folder = temporaryFolder({ 'program.asm': text, ...files });
  return client.launch({
    ...(!attributes.kernel && { program: 'program.asm' }),
    cwd: client.folder,
    ...attributes,
  });
}

/** Like `build`, and runs to the program's first instruction. */
export async function debug(text: string, options: DebugOptions = {}): Promise<DapClient> {
  const client = await build(text, { stopOnEntry: true, ...options });
  await client.start();
  return client;
}
