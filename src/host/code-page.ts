const BELOW_SPACE = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';
const FROM_DELETE =
  '⌂ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»' +
  '░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀' +
  'αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ';

/** The glyph that a VGA card shows for a byte, by code page 437. */
export function glyphOf(byte: number): string {
  if (byte < 0x20) return BELOW_SPACE[byte];
  return byte < 0x7f ? String.fromCharCode(byte) : FROM_DELETE[byte - 0x7f];
}
