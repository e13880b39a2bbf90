const RELEASE = 0x80;
const SET_2_RELEASE = 0xf0;

/** The codes of set 2, in the order of set 1 from Escape to F12. */
const SET_2 =
  '76161e26252e363d3e46454e55660d151d242d2c353c43444d545b5a141c1b232b34333b424b4c520e125d1a22212a32313a' +
  '41494a597c1129580506040c030b830a0109777e6c757d7b6b73747969727a70717f60617807';

/** What the keyboard itself sends for these codes of set 1, before the controller translates them. */
export function toScancodeSet2(scancodes: readonly number[]): number[] {
  return scancodes.flatMap((byte) => {
    const index = 2 * ((byte & ~RELEASE) - 1);
    if (index < 0 || index >= SET_2.length) return [byte];
    const code = parseInt(SET_2.slice(index, index + 2), 16);
    return byte & RELEASE ? [SET_2_RELEASE, code] : [code];
  });
}
