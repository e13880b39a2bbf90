import { HostError, type Host } from '../host/host';
import { canonicalPath, isAbsolute, join } from '../host/paths';
import { nearMiss } from '../objects/near-miss';
import type { LaunchOptions } from '../system/options';
import {
  between,
  fields,
  flag,
  isRecord,
  listOf,
  mapOf,
  oneOf,
  optional,
  record,
  text,
  type Check,
} from './arguments';
import { plainPath } from './client';
import { launchFailed, RequestError } from './errors';
import type { LaunchAttributes } from './protocol';

const DEFAULT_HISTORY_MEGABYTES = 256;
const texts = optional(listOf(text));

/** `env` and `defines` each take both an object and a list of `NAME=VALUE`, as people write either. */
const assignments: Check<string[]> = (value, name) =>
  isRecord(value)
    ? Object.entries(value).map(
        ([key, each]) => `${key}=${typeof each === 'number' ? each : text(each, `${name}.${key}`)}`,
      )
    : listOf(text)(value, name);

const environment: Check<Record<string, string>> = (value, name) =>
  Object.fromEntries(
    assignments(value, name).map((each) => {
      const [key, ...parts] = each.split('=');
      return [key, parts.join('=')];
    }),
  );

const ATTRIBUTES = {
  program: optional(text),
  sources: texts,
  args: texts,
  env: optional(environment),
  stdin: optional(text),
  root: optional(text),
  includePaths: texts,
  defines: optional(assignments),
  stopOnEntry: optional(flag),
  console: optional(oneOf('integratedTerminal', 'internalConsole')),
  gate: optional(text),
  modules: texts,
  kernel: optional(text),
  symbols: texts,
  sourceFileMap: optional(mapOf(text)),
  syscallVector: optional(between(0, 255)),
  syscallTable: optional(text),
  compiler: optional(text),
  compilerFlags: texts,
  historyMegabytes: optional(between(0, 16384)),
  cwd: optional(text),
  noDebug: optional(flag),
  clientTerminal: optional(flag),
} satisfies { [Name in keyof Required<LaunchAttributes>]: Check<LaunchAttributes[Name]> };

/** What editors themselves put into a configuration. */
const CLIENT_ATTRIBUTES = new Set(
  `type request name preLaunchTask postDebugTask preRestartTask postRestartTask presentation debugServer
   internalConsoleOptions serverReadyAction suppressMultipleSessionWarning windows linux osx`.split(/\s+/),
);

/** Throws at an attribute that is wrong, or a slip for one of ours. Any other that we do not know costs a warning. */
export function readAttributes(given: unknown): { attributes: LaunchAttributes; warnings: string[] } {
  const warnings: string[] = [];
  for (const name of Object.keys(record(given, 'arguments'))) {
    if (Object.hasOwn(ATTRIBUTES, name) || CLIENT_ATTRIBUTES.has(name) || name.startsWith('_')) continue;
    const likely = nearMiss(name, Object.keys(ATTRIBUTES));
    if (likely) throw launchFailed(`There is no launch attribute "${name}". Did you mean "${likely}"?`);
    warnings.push(`There is no launch attribute "${name}". It is ignored.`);
  }
  let attributes: LaunchAttributes;
  try {
    attributes = fields(ATTRIBUTES)(given, '');
  } catch (error) {
    throw error instanceof RequestError
      ? launchFailed(error.message.replace('argument', 'launch attribute'))
      : error;
  }
  if (!attributes.program && !attributes.kernel)
    throw launchFailed('The launch needs a "program", or a "kernel".');
  if (attributes.program && attributes.kernel) {
    throw launchFailed(
      '"program" runs on the CSD kernel, and "kernel" replaces both. Give only one of them.',
    );
  }
  return { attributes, warnings };
}

async function workingFolder({ files }: Host): Promise<string> {
  try {
    return canonicalPath(await files.realPath('.'));
  } catch (error) {
    if (error instanceof HostError) return '/';
    throw error;
  }
}

function resolved(folder: string, given: string): string {
  const path = plainPath(given);
  return canonicalPath(isAbsolute(path) ? path : join(folder, path));
}

export async function launchOptions(
  host: Host,
  attributes: LaunchAttributes,
): Promise<Omit<LaunchOptions, 'console'>> {
  const { program, sources = [], cwd, sourceFileMap = {}, noDebug } = attributes;
  const folder = resolved(await workingFolder(host), cwd ?? '.');
  const absolute = (path: string): string => resolved(folder, path);
  const ifGiven = (path: string | undefined): string | undefined => (path ? absolute(path) : undefined);
  const { args, env, defines, compiler, compilerFlags, syscallVector, syscallTable } = attributes;
  return {
    ...{ args, env, defines, compiler, compilerFlags, syscallVector, syscallTable },
    files: (program ? [program, ...sources] : sources).map(absolute),
    stdin: ifGiven(attributes.stdin),
    root: ifGiven(attributes.root),
    gate: ifGiven(attributes.gate),
    kernel: ifGiven(attributes.kernel),
    includePaths: attributes.includePaths?.map(absolute),
    modules: attributes.modules?.map(absolute),
    symbols: attributes.symbols?.map(absolute),
    sourceFileMap: Object.fromEntries(
      Object.entries(sourceFileMap).map(([from, to]) => [from, absolute(to)]),
    ),
    workspaceRoot: cwd === undefined ? undefined : folder,
    historyMegabytes: noDebug ? 0 : (attributes.historyMegabytes ?? DEFAULT_HISTORY_MEGABYTES),
    debugging: true,
  };
}
