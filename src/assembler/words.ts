// The assembler's vocabulary, in lower case, for highlighting and completion.
import { PREFIXES, SIZES } from './syntax/keywords';
import { REGISTERS } from './syntax/registers';

export { mnemonics } from './instructions/forms';
export { DIRECTIVES, MODIFIERS, PSEUDO_INSTRUCTIONS } from './syntax/keywords';

export const REGISTER_NAMES = [...REGISTERS.keys()];
export const PREFIX_NAMES = [...Object.keys(PREFIXES), 'times'];
export const SIZE_NAMES = Object.keys(SIZES);
