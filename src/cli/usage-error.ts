/** The command cannot do what it was asked. The message is printed as it is, with no stack trace. */
export class UsageError extends Error {}
