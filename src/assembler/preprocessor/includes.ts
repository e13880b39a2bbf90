import { dirname, relative } from '../../host/paths';
import { fromUnicode, toUnicode, type ByteString } from '../source/text';
import { stringOperand, type Directive } from './directive';
import { LIMITS } from './limits';
import type { Pass } from './pass';
import { logicalLines } from './source-lines';

export function findFile(pass: Pass, name: ByteString): string | undefined {
  pass.spend(200);
  return pass.files.find(toUnicode(name), pass.place.origin.file);
}

/** A path as NASM would have it, were it run in the working folder. */
export function spellPath({ options }: Pass, path: string): ByteString {
  if (path === options.path && options.sourceName !== undefined) return fromUnicode(options.sourceName);
  return fromUnicode(relative(options.workingFolder ?? dirname(options.path), path));
}

export function openFile(pass: Pass, path: string): void {
  const file = pass.files.source(path);
  const name = spellPath(pass, path);
  if (!file) pass.fatal('file-not-found', `cannot read \`${name}\``);
  if (file.problem) pass.fatal('unreadable-source', `\`${name}\` ${file.problem}`);
  if (pass.frames.filter(({ kind }) => kind === 'file').length > LIMITS.includeDepth) {
    pass.fatal('limit', `includes are nested more than ${LIMITS.includeDepth} deep, the limit`, {
      hint: 'A file probably includes itself. Guard it with %ifndef, or use %require.',
    });
  }
  pass.open('file', logicalLines(file)).isAdded = pass.included.has(path);
  pass.included.add(path);
}

const include: Directive = (pass, operands, directive) => {
  const name = stringOperand(pass, operands, directive, 'a file name');
  if (name === undefined) return;
  const path = findFile(pass, name);
  if (path === undefined) {
    const folders = pass.files.searchFolders(pass.place.origin.file).join(', ');
    // Without the file's macros and constants, all that follows would be noise.
    return pass.fatal('include-not-found', `cannot find the include file \`${name}\``, {
      about: name,
      hint: `It is in none of: ${folders}. Add its folder to the include paths.`,
    });
  }
  pass.recorder?.include(name, path, pass.place);
  if (directive === '%include' || !pass.included.has(path)) openFile(pass, path);
};

export const INCLUDE_DIRECTIVES: Record<string, Directive> = {
  '%include': include,
  '%require': include,
  '%depend': (pass, operands, directive) => void stringOperand(pass, operands, directive, 'a file name'),
};
