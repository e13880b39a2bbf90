import type { DebugProtocol } from '@vscode/debugprotocol';
import { complete, type Completion } from '../../debugger/expressions/complete';
import { evaluate, numberReader } from '../../debugger/expressions/evaluate';
import type { Variable } from '../../debugger/variables/model';
import { scopesAt } from '../../debugger/variables/scopes';
import { fields, natural, oneOf, optional, text } from '../arguments';
import { refused, staleReference } from '../errors';
import type { Container } from '../inspection';
import { referenceTo } from '../references';
import type { Run } from '../run';
import type { Handler, Session } from '../session';

/** For a client that does not page. */
const MOST_ROWS = 10_000;
/** `=` compares in NASM, so the console assigns by a command. */
const ASSIGNMENT = /^\s*set\s+([^=]+?)\s*=(?!=)(.+)$/s;
const COMPLETION_TYPES: Record<Completion['kind'], DebugProtocol.CompletionItemType> = {
  register: 'property',
  code: 'function',
  data: 'variable',
  constant: 'value',
  keyword: 'keyword',
};

/** Of rows that share a name, each after the first is numbered, so that all can be told apart. */
function rowsOf(container: Container, start: number, count: number): Variable[] {
  const seen = new Map<string, number>();
  return container.rows(start, count).map((row) => {
    const number = (seen.get(row.name) ?? 0) + 1;
    seen.set(row.name, number);
    return number === 1 ? row : { ...row, name: `${row.name} (${number})` };
  });
}

export function variableIn(container: Container, name: string): Variable {
  const index = container.isIndexed ? /^\[?(\d{1,9})\]?$/.exec(name)?.[1] : undefined;
  const rows = index === undefined ? rowsOf(container, 0, MOST_ROWS) : container.rows(Number(index), 1);
  const variable = rows.find((row) => row.name === name);
  if (!variable) throw staleReference(`variable as "${name}"`);
  return variable;
}

/** @param again Works the variable out anew. */
function describe(
  { inspection }: Run,
  frameId: number | undefined,
  key: string,
  variable: Variable,
  again: () => Variable,
): Omit<DebugProtocol.Variable, 'name'> {
  const { value, type, children, length, place, pointsAt = place?.address, set } = variable;
  const container: Container = {
    frameId,
    isIndexed: length !== undefined,
    rows: (start, count) => again().children?.(start, count) ?? [],
  };
  const threadId = frameId === undefined ? undefined : inspection.frames.get(frameId).threadId;
  return {
    value,
    type,
    variablesReference: children ? inspection.containers.add(key, container) : 0,
    indexedVariables: children && length,
    memoryReference: pointsAt === undefined ? undefined : referenceTo(inspection.thread(threadId), pointsAt),
    presentationHint: set ? undefined : { attributes: ['readOnly'] },
  };
}

/** Makes the client fetch again whatever a change may have touched. */
export function noteChange(session: Session, run: Run): void {
  run.inspection.forgetValues();
  if (!session.client.takesInvalidation) return;
  session.afterResponse(() => session.connection.event('invalidated', { areas: ['stacks', 'variables'] }));
}

function assign(session: Session, frameId: number | undefined, variable: Variable, value: string): void {
  const run = session.stopped;
  const { set, place } = variable;
  if (!set)
    throw refused(
      `${variable.name} cannot be set.${place ? ' For the bytes at a label, write [label].' : ''}`,
    );
  const view = run.inspection.viewpoint(frameId);
  run.debugger.edit(() => set(value, numberReader(view)));
  noteChange(session, run);
  if (!place || !session.client.takesMemoryEvents) return;
  const changed = { memoryReference: referenceTo(view.thread, place.address), offset: 0, count: place.size };
  session.afterResponse(() => session.connection.event('memory', changed));
}

function expressionResult(
  run: Run,
  expression: string,
  frameId: number | undefined,
): Omit<DebugProtocol.Variable, 'name'> {
  const again = (): Variable => evaluate(expression, run.inspection.viewpoint(frameId));
  return describe(run, frameId, `${frameId} = ${expression}`, again(), again);
}

export const VARIABLE_REQUESTS: Record<string, Handler> = {
  scopes(session, args): DebugProtocol.ScopesResponse['body'] {
    const { frameId } = fields({ frameId: natural })(args, '');
    const { inspection, debugger: target } = session.stopped;
    const scopes = scopesAt(inspection.viewpoint(frameId), target).map(
      ({ name, kind, secondary = false }) => {
        const rows = (): Variable[] =>
          scopesAt(inspection.viewpoint(frameId), target)
            .find((scope) => scope.name === name)
            ?.variables() ?? [];
        const variablesReference = inspection.containers.add(`${frameId} ${name}`, {
          frameId,
          isIndexed: false,
          rows,
        });
        return { name, presentationHint: kind, expensive: secondary, variablesReference };
      },
    );
    return { scopes };
  },

  variables(session, args): DebugProtocol.VariablesResponse['body'] {
    const {
      variablesReference,
      filter,
      start = 0,
      count,
    } = fields({
      variablesReference: natural,
      filter: optional(oneOf('indexed', 'named')),
      start: optional(natural),
      count: optional(natural),
    })(args, '');
    const run = session.readable;
    const container = run.inspection.containers.get(variablesReference);
    if (filter === (container.isIndexed ? 'named' : 'indexed')) return { variables: [] };
    const most = Math.min(count || MOST_ROWS, MOST_ROWS);
    const rows = container.isIndexed
      ? rowsOf(container, start, most)
      : rowsOf(container, 0, MOST_ROWS).slice(start, start + most);
    const variables = rows.map((row, offset) => {
      const again = (): Variable =>
        container.isIndexed ? container.rows(start + offset, 1)[0] : variableIn(container, row.name);
      const described = describe(run, container.frameId, `${variablesReference} / ${row.name}`, row, again);
      return { name: row.name, evaluateName: row.evaluateName, ...described };
    });
    return { variables };
  },

  setVariable(session, args): DebugProtocol.SetVariableResponse['body'] {
    const { variablesReference, name, value } = fields({
      variablesReference: natural,
      name: text,
      value: text,
    })(args, '');
    const run = session.stopped;
    const container = run.inspection.containers.get(variablesReference);
    const again = (): Variable => variableIn(container, name);
    const before = again();
    assign(session, container.frameId, before, value);
    try {
      return describe(run, container.frameId, `${variablesReference} / ${name}`, again(), again);
    } catch {
      // A new ESP or return address can take away the very frame that held the row.
      return { value };
    }
  },

  evaluate(session, args): DebugProtocol.EvaluateResponse['body'] {
    const { expression, frameId, context } = fields({
      expression: text,
      frameId: optional(natural),
      context: optional(text),
    })(args, '');
    const run = session.readable;
    const [, target = expression, assigned] = (context === 'repl' && ASSIGNMENT.exec(expression)) || [];
    if (assigned !== undefined)
      assign(session, frameId, evaluate(target, run.inspection.viewpoint(frameId)), assigned);
    const { value, ...rest } = expressionResult(run, target, frameId);
    return { result: value, ...rest };
  },

  setExpression(session, args): DebugProtocol.SetExpressionResponse['body'] {
    const { expression, value, frameId } = fields({
      expression: text,
      value: text,
      frameId: optional(natural),
    })(args, '');
    const run = session.stopped;
    assign(session, frameId, evaluate(expression, run.inspection.viewpoint(frameId)), value);
    return expressionResult(run, expression, frameId);
  },

  completions(session, args): DebugProtocol.CompletionsResponse['body'] {
    const given = fields({ text, column: natural, line: optional(natural), frameId: optional(natural) })(
      args,
      '',
    );
    const { client } = session;
    const line = given.text.split('\n')[given.line === undefined ? 0 : client.ourLine(given.line) - 1] ?? '';
    const before = line.slice(0, Math.max(0, given.column - client.firstColumn));
    const { replaces, completions } = complete(before, session.readable.inspection.viewpoint(given.frameId));
    return {
      targets: completions.map(({ name, kind }) => ({
        label: name,
        type: COMPLETION_TYPES[kind],
        start: before.length - replaces + client.firstColumn,
        length: replaces,
      })),
    };
  },
};
