import type { DebugProtocol } from '@vscode/debugprotocol';
import { filesOf } from '../../debugger/breakpoints/lines';
import type { StackEntry } from '../../debugger/stack/call-stack';
import type { Thread } from '../../debugger/thread';
import { HostError } from '../../host/host';
import type { SourceOrigin } from '../../objects/model';
import { fields, integer, natural, optional } from '../arguments';
import { refused } from '../errors';
import { referenceTo } from '../references';
import { moduleOf, type Run } from '../run';
import type { Handler, Session } from '../session';
import { source } from './breakpoints';

/** A runaway recursion has millions of frames. One request gets this many, and the client may ask on. */
const MOST_FRAMES = 1000;

/** Reads the files that the lines are in, so that `placeOfLine` knows how they stand. */
export async function refreshSources(
  run: Run,
  origins: readonly (SourceOrigin | undefined)[],
): Promise<void> {
  const files = new Set(origins.flatMap((origin) => origin?.file ?? []));
  await Promise.all(Array.from(files, (file) => run.debugger.sources.refresh(file)));
}

export function placeOfLine(
  { client }: Session,
  run: Run,
  { file, line }: SourceOrigin,
): { source: DebugProtocol.Source; line: number } {
  const { sources } = run.debugger;
  const absence = { presentationHint: 'deemphasize', origin: 'not found: see "sourceFileMap"' } as const;
  return {
    source: { ...client.source(file), ...(sources.isMissing(file) && absence) },
    line: client.line(sources.currentLine(file, line)),
  };
}

function stackFrame(
  session: Session,
  run: Run,
  thread: Thread,
  entry: StackEntry,
  index: number,
): DebugProtocol.StackFrame {
  const { kind, name, origin, frame } = entry;
  const id = run.inspection.frames.add(`${thread.id} ${index}`, { threadId: thread.id, index });
  if (kind === 'boundary')
    return { id, name, line: 0, column: 0, presentationHint: 'label', canRestart: false };
  return {
    id,
    name,
    ...(origin
      ? { ...placeOfLine(session, run, origin), column: session.client.firstColumn }
      : { line: 0, column: 0 }),
    instructionPointerReference: referenceTo(thread, frame.pc),
    canRestart: kind === 'routine' && thread.isCurrent && frame.base !== undefined && !frame.crossing,
  };
}

function sourceFiles({ runIfAny }: Session): string[] {
  const images = runIfAny?.debugger.breakpoints.images ?? [];
  return [...new Set(images.flatMap((image) => [...filesOf(image).values()].map(({ path }) => path)))];
}

export const STACK_REQUESTS: Record<string, Handler> = {
  threads: ({ threads }): DebugProtocol.ThreadsResponse['body'] => ({ threads }),

  async stackTrace(session, args): Promise<DebugProtocol.StackTraceResponse['body']> {
    const given = fields({ threadId: integer, startFrame: optional(natural), levels: optional(natural) })(
      args,
      '',
    );
    const run = session.stopped;
    const thread = run.inspection.thread(given.threadId);
    const start = Math.min(given.startFrame ?? 0, 100 * MOST_FRAMES);
    const end = start + Math.min(given.levels || MOST_FRAMES, MOST_FRAMES);
    const known = run.inspection.stack(thread.id, end + 1);
    const entries = known.slice(start, end);
    await refreshSources(
      run,
      entries.map(({ origin }) => origin),
    );
    return {
      stackFrames: entries.map((entry, offset) => stackFrame(session, run, thread, entry, start + offset)),
      // Left out while the end is unknown. The client then asks on until it gets fewer than it wanted.
      totalFrames: known.length <= end ? known.length : undefined,
    };
  },

  loadedSources: (session) => ({ sources: sourceFiles(session).map((path) => session.client.source(path)) }),

  async source(session, args): Promise<DebugProtocol.SourceResponse['body']> {
    const path = session.client.ourPath(fields({ source })(args, '').source.path);
    if (!sourceFiles(session).includes(path)) throw refused(`${path} is not a source of what is running.`);
    try {
      return { content: new TextDecoder().decode(await session.host.files.readFile(path)) };
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      throw refused(
        `${path} cannot be read. If the sources have moved, map their folder with "sourceFileMap".`,
      );
    }
  },

  modules({ runIfAny }, args): DebugProtocol.ModulesResponse['body'] {
    const { startModule = 0, moduleCount } = fields({
      startModule: optional(natural),
      moduleCount: optional(natural),
    })(args, '');
    const all = (runIfAny?.debugger.breakpoints.images ?? []).map(moduleOf);
    const modules = [...new Map(all.map((module) => [module.id, module])).values()];
    return {
      modules: modules.slice(startModule, moduleCount ? startModule + moduleCount : undefined),
      totalModules: modules.length,
    };
  },
};
