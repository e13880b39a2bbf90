/** Reads lines of the form `name other-name: what they do`. */
export function table(text: string): Map<string, string> {
  return new Map(
    text
      .trim()
      .split('\n')
      .flatMap((line) => {
        const colon = line.indexOf(': ');
        const names = line.slice(0, colon).split(' ');
        return names.map((name) => [name, line.slice(colon + 2)] as const);
      }),
  );
}
