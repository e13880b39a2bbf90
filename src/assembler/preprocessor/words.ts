// The preprocessor's vocabulary, for highlighting and completion.
import { DIRECTIVES } from './directives';
import { FUNCTIONS } from './functions';
import { PACKAGES } from './packages';
import { PREDEFINED, SPECIAL_WORDS } from './predefined';

export { STANDARD_MACRO_NAMES } from './standard-macros';

/** With their `%`, like the functions. */
export const PREPROCESSOR_DIRECTIVES = [...DIRECTIVES.keys()];
export const PREPROCESSOR_FUNCTIONS = Object.keys(FUNCTIONS);
export const PACKAGE_NAMES = [...PACKAGES.keys()];
/** Without the `__?` and `?__` round them. */
export const PREDEFINED_NAMES = [...Object.keys(PREDEFINED), ...SPECIAL_WORDS];
