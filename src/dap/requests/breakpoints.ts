import type { DebugProtocol } from '@vscode/debugprotocol';
import { FILTERS, type Filter, type Target } from '../../debugger/breakpoints/model';
import { DebuggerError } from '../../debugger/errors';
import { placeOf } from '../../debugger/expressions/evaluate';
import type { Thread } from '../../debugger/thread';
import type { Place } from '../../debugger/variables/model';
import { counted } from '../../host/counted';
import { pathKey } from '../../host/paths';
import { hex } from '../../system/format';
import { between, fields, flag, integer, listOf, natural, oneOf, optional, text } from '../arguments';
import { parseReference } from '../references';
import type { Handler, Session } from '../session';
import { variableIn } from './variables';

const MOST_WATCHED_BYTES = 2 ** 30;
const ACCESSES = { read: 'read', write: 'write', readWrite: 'any' } as const;
const behaviour = { condition: optional(text), hitCondition: optional(text) };
export const source = fields({ path: text });

function isFilter(wanted: { name: string }): wanted is Filter {
  return FILTERS.some((name) => name === wanted.name);
}

/** By its label where it has one, so that the breakpoint outlasts a rebuild. */
function describePlace(
  thread: Thread,
  { address, size }: Place,
  name: string,
): DebugProtocol.DataBreakpointInfoResponse['body'] {
  const image = thread.imageAt(address);
  const found = image?.symbolAt(address);
  const isNamed =
    found && !found.symbol.name.startsWith('.') && image!.symbol(found.symbol.name) === found.symbol;
  const where = isNamed
    ? `${found.symbol.name}${found.offset > 0 ? `+${found.offset}` : ''}`
    : hex(address, 8);
  const bytes = counted(size, 'byte');
  return {
    dataId: `${size}@${where}`,
    description: name === where ? `${name} (${bytes})` : `${name} (${bytes} at ${where})`,
    accessTypes: ['read', 'write', 'readWrite'],
    canPersist: Boolean(isNamed),
  };
}

function dataBreakpointInfo(
  session: Session,
  args: unknown,
): DebugProtocol.DataBreakpointInfoResponse['body'] {
  const { name, variablesReference, frameId, bytes } = fields({
    name: text,
    variablesReference: optional(natural),
    frameId: optional(natural),
    bytes: optional(between(1, MOST_WATCHED_BYTES)),
    asAddress: optional(flag),
  })(args, '');
  const { inspection } = session.readable;
  try {
    if (variablesReference) {
      const container = inspection.containers.get(variablesReference);
      const { place } = variableIn(container, name);
      if (!place)
        throw new DebuggerError(
          `${name} is not in memory. To watch a register, give a breakpoint a condition.`,
        );
      const { thread } = inspection.viewpoint(container.frameId);
      return describePlace(thread, { ...place, size: bytes ?? place.size }, name);
    }
    const view = inspection.viewpoint(frameId);
    const { address, size } = placeOf(name, view);
    return describePlace(view.thread, { address, size: bytes ?? size ?? 4 }, name);
  } catch (error) {
    if (error instanceof DebuggerError) return { dataId: null, description: error.message };
    throw error;
  }
}

export const BREAKPOINT_REQUESTS: Record<string, Handler> = {
  async setBreakpoints(session, args) {
    const given = fields({
      source,
      breakpoints: optional(listOf(fields({ line: natural, ...behaviour, logMessage: optional(text) }))),
      lines: optional(listOf(natural)),
    })(args, '');
    const { client } = session;
    const path = client.ourPath(given.source.path);
    const wanted = (given.breakpoints ?? given.lines?.map((line) => ({ line })) ?? []).map((each) => ({
      ...each,
      kind: 'line' as const,
      path,
      line: client.ourLine(each.line),
    }));
    return { breakpoints: await session.breakpoints.replace(pathKey(path), wanted) };
  },

  async setFunctionBreakpoints(session, args) {
    const { breakpoints } = fields({ breakpoints: listOf(fields({ name: text, ...behaviour })) })(args, '');
    const wanted = breakpoints.map((each) => ({ ...each, kind: 'function' as const }));
    return { breakpoints: await session.breakpoints.replace('functions', wanted) };
  },

  async setInstructionBreakpoints(session, args) {
    const each = fields({ instructionReference: text, offset: optional(integer), ...behaviour });
    const { breakpoints } = fields({ breakpoints: listOf(each) })(args, '');
    const wanted = breakpoints.map(({ instructionReference, offset = 0, ...rest }) => {
      const reference = parseReference(instructionReference);
      const target: Target = reference
        ? { kind: 'instruction', address: (reference.address + offset) >>> 0, threadId: reference.threadId }
        : { kind: 'invalid', problem: `"${instructionReference}" is not an address.` };
      return { ...rest, ...target };
    });
    return { breakpoints: await session.breakpoints.replace('instructions', wanted) };
  },

  dataBreakpointInfo,

  async setDataBreakpoints(session, args) {
    const each = fields({
      dataId: text,
      accessType: optional(oneOf('read', 'write', 'readWrite')),
      ...behaviour,
    });
    const { breakpoints } = fields({ breakpoints: listOf(each) })(args, '');
    const wanted = breakpoints.map(({ dataId, accessType = 'write', ...rest }) => {
      const [, size, address] = /^([1-9]\d{0,9})@(.+)$/.exec(dataId) ?? [];
      const target: Target = address
        ? { kind: 'data', address, size: Number(size), access: ACCESSES[accessType] }
        : { kind: 'invalid', problem: `"${dataId}" did not come from dataBreakpointInfo.` };
      return { ...rest, ...target };
    });
    return { breakpoints: await session.breakpoints.replace('data', wanted) };
  },

  setExceptionBreakpoints(session, args) {
    const { filters = [], filterOptions = [] } = fields({
      filters: optional(listOf(text)),
      filterOptions: optional(listOf(fields({ filterId: text, condition: optional(text) }))),
    })(args, '');
    const wanted = [
      ...filters.map((name) => ({ name })),
      ...filterOptions.map(({ filterId, condition }) => ({ name: filterId, condition })),
    ];
    const results = session.breakpoints.setFilters(wanted.filter(isFilter));
    const breakpoints = wanted.map((each) =>
      isFilter(each)
        ? results.shift()
        : { verified: false, message: `"${each.name}" is none of ${FILTERS.join(', ')}.`, reason: 'failed' },
    );
    return { breakpoints };
  },

  async breakpointLocations(session, args) {
    const given = fields({ source, line: natural, endLine: optional(natural) })(args, '');
    const { client } = session;
    const lines = await session.runIfAny?.debugger.breakpoints.linesWithCode(
      client.ourPath(given.source.path),
    );
    const isWanted = (line: number): boolean => line >= given.line && line <= (given.endLine ?? given.line);
    const wanted = (lines ?? []).map((line) => client.line(line)).filter(isWanted);
    return { breakpoints: wanted.map((line) => ({ line })) };
  },
};
