/** Something that the user asked for cannot be done. The message says why, and is shown as it is. */
export class DebuggerError extends Error {}
