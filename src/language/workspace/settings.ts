/** The `csd` section of the editor's settings, as far as the server uses it. */
export interface Settings {
  includePaths: string[];
  defines: string[];
  /** The codes of the warnings that are switched off. */
  silenced: Set<string>;
}

/** Settings are typed by hand, so whatever has the wrong type is left out. */
export function readSettings(section: unknown): Settings {
  const { includePaths, defines, warnings } = Object(section) as Record<string, unknown>;
  const strings = (list: unknown): string[] =>
    Array.isArray(list) ? list.filter((each) => typeof each === 'string') : [];
  const switches = Object.entries(Object(warnings));
  return {
    includePaths: strings(includePaths),
    defines: strings(defines),
    silenced: new Set(switches.flatMap(([code, isOn]) => (isOn === false ? code : []))),
  };
}
