import type { System } from '../../system/system';
import { cCondition, compiledLink } from '../c';
import { DebuggerError } from '../errors';
import { compile } from '../expressions/compile';
import { liveEnvironment, type Setting } from '../expressions/environment';
import { compileMessagePart } from '../expressions/evaluate';
import { parseExpression } from '../expressions/parse';
import type { StopCause } from '../run/cause';
import { liveViewpoint } from '../stack/call-stack';
import { innermostFrame } from '../stack/unwind';
import { Thread } from '../thread';
import type { HitCount } from './hit-count';
import type { Trigger } from './hits';
import type { Behaviour } from './model';

function compileCondition(system: System, text: string, setting: Setting): () => boolean {
  const holdsInC = setting.image && cCondition(text, setting.image, setting.address);
  if (holdsInC) {
    const thread = new Thread(system);
    let isDescribed: boolean | undefined;
    return () => {
      const frame = innermostFrame(thread);
      // Where call-frame information tells all that the variables need, nothing is unwound.
      isDescribed ??= compiledLink(thread, frame) !== undefined;
      return holdsInC(isDescribed ? { thread, frame } : liveViewpoint(system));
    };
  }
  const { evaluate } = compile(parseExpression(text), liveEnvironment(system, setting));
  return () => evaluate() !== 0;
}

function compileMessage(system: System, text: string, setting: Setting): () => string {
  const parts = text.split(/\{([^{}]+)\}/).map((part, index) => {
    if (index % 2 === 0) return () => part;
    const evaluate = compileMessagePart(system, part, setting);
    return () => {
      try {
        return evaluate();
      } catch (error) {
        if (error instanceof DebuggerError) return `<${error.message}>`;
        throw error;
      }
    };
  });
  return () => parts.map((part) => part()).join('');
}

function inRole<T>(role: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DebuggerError ? new DebuggerError(`In the ${role}: ${error.message}`) : error;
  }
}

/** Compiles a breakpoint's expressions once, for one place. Throws if they make no sense there. */
export function compileTrigger(
  system: System,
  { condition, logMessage }: Behaviour,
  setting: Setting,
  count: HitCount | undefined,
  cause: () => StopCause,
): Trigger {
  return {
    condition: condition?.trim()
      ? inRole('condition', () => compileCondition(system, condition, setting))
      : undefined,
    message: logMessage ? inRole('message', () => compileMessage(system, logMessage, setting)) : undefined,
    count,
    cause,
  };
}
