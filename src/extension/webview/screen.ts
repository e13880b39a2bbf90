import type { Screen } from '../../dap/protocol';
import { fromBase64 } from '../../host/byte-strings';
import { glyphOf } from '../../host/code-page';
import { connect, html, onMessage } from './dom';
import type { FromScreen, ToScreen } from './messages';
import { scanCodesOf } from './scan-codes';

const PALETTE = '000 00a 0a0 0aa a00 a0a a50 aaa 555 55f 5f5 5ff f55 f5f ff5 fff'.split(' ');
/** The command palette and the debugger's keys stay with VS Code. */
const RESERVED = new Set(['F1', 'F5', 'F6', 'F9', 'F10', 'F11']);
const CAPTIONS = {
  running: 'Click the screen and type. Shift+Tab leaves it.',
  stopped: 'Stopped. Keys wait until the machine runs again.',
  ended: 'The machine is off.',
};

const vscode = connect<FromScreen, never>();
const display = html('div', {
  class: 'screen',
  tabindex: 0,
  role: 'application',
  'aria-label': 'VGA screen and keyboard',
});
const caption = html('p', { class: 'dim', role: 'status' });
document.body.append(display, caption);
const held = new Set<string>();

function draw({ columns, rows, cells, cursor }: Screen): void {
  const bytes = fromBase64(cells);
  const cursorCell = cursor ? cursor.row * columns + cursor.column : -1;
  const lines = Array.from({ length: rows }, (_, row) => {
    const line = html('div');
    const end = (row + 1) * columns;
    // A glyph beyond ASCII may come from a font of another width, so it gets a box of its own.
    const standsAlone = (cell: number): boolean => cell === cursorCell || glyphOf(bytes[2 * cell]) > '~';
    for (let cell = row * columns; cell < end;) {
      const [start, colours] = [cell, bytes[2 * cell + 1]];
      let text = '';
      do text += glyphOf(bytes[2 * cell++]);
      while (cell < end && bytes[2 * cell + 1] === colours && !standsAlone(cell) && !standsAlone(start));
      const run = line.appendChild(html('span', start === cursorCell ? 'cursor' : {}, text));
      run.style.width = `${text.length}ch`;
      run.style.color = `#${PALETTE[colours & 15]}`;
      run.style.background = `#${PALETTE[colours >> 4]}`;
    }
    return line;
  });
  display.style.setProperty('--columns', `${columns}`);
  display.style.setProperty('--rows', `${rows}`);
  display.replaceChildren(...lines);
}

function send(key: string, isDown: boolean): void {
  if (isDown) held.add(key);
  else if (!held.delete(key)) return;
  vscode.postMessage({ type: 'keys', scanCodes: scanCodesOf(key, isDown) });
}

display.onkeydown = (event) => {
  const { code, shiftKey, ctrlKey, metaKey } = event;
  const isForEditor = RESERVED.has(code) || metaKey || (shiftKey && (ctrlKey || code === 'Tab'));
  if (isForEditor || scanCodesOf(code, true).length === 0) return;
  event.preventDefault();
  event.stopPropagation();
  send(code, true);
};
display.onkeyup = ({ code }) => send(code, false);
// Their release would go elsewhere, and the kernel would think them held for ever.
display.onblur = () => held.forEach((key) => send(key, false));
window.addEventListener('focus', () => display.focus());

onMessage<ToScreen>(({ screen, state }) => {
  if (screen) draw(screen);
  if (caption.textContent !== CAPTIONS[state]) caption.textContent = CAPTIONS[state];
});
vscode.postMessage({ type: 'ready' });
