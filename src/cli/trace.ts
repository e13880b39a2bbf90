import fs from 'node:fs';
import { traceCalls, type TracedCall } from '../system/calls/trace';
import type { System } from '../system/system';
import { writeFully } from './output';
import { printable, printLines, styled } from './report';
import { UsageError } from './usage-error';

export interface TraceFlags {
  trace?: boolean;
  traceJson?: string;
}

export interface Tracer {
  flush(): void;
  /** Adds the calls that never returned. */
  finish(): void;
}

function openForWriting(file: string): number {
  try {
    return fs.openSync(file, 'w');
  } catch (error) {
    throw new UsageError(`cannot write the trace: ${(error as Error).message}`);
  }
}

function printCall({ record, line }: TracedCall): void {
  const process = record.pid > 1 ? styled('faint', `[pid ${record.pid}] `) : '';
  const hint = record.hint === undefined ? [] : [`  ${styled('note', 'hint:')} ${printable(record.hint)}`];
  printLines([process + printable(line), ...hint]);
}

export function startTrace(system: System, { trace, traceJson }: TraceFlags): Tracer | undefined {
  if (!trace && traceJson === undefined) return undefined;
  const file = traceJson === undefined ? undefined : openForWriting(traceJson);
  const lines: string[] = [];
  const flush = (): void => {
    if (file !== undefined) writeFully(file, Buffer.from(lines.splice(0).join('')));
  };
  const reportUnfinished = traceCalls(system, (call) => {
    if (trace) printCall(call);
    if (file !== undefined && lines.push(`${JSON.stringify(call.record)}\n`) >= 1000) flush();
  });
  return {
    flush,
    finish() {
      reportUnfinished();
      flush();
    },
  };
}
