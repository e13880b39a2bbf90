/** The keys of scan code set 1, by their `KeyboardEvent.code`, in runs from a first code. */
const PLAIN: [number, string][] = [
  [
    0x01,
    'Escape Digit1 Digit2 Digit3 Digit4 Digit5 Digit6 Digit7 Digit8 Digit9 Digit0 Minus Equal Backspace',
  ],
  [0x0f, 'Tab KeyQ KeyW KeyE KeyR KeyT KeyY KeyU KeyI KeyO KeyP BracketLeft BracketRight Enter'],
  [0x1d, 'ControlLeft KeyA KeyS KeyD KeyF KeyG KeyH KeyJ KeyK KeyL Semicolon Quote Backquote'],
  [0x2a, 'ShiftLeft Backslash KeyZ KeyX KeyC KeyV KeyB KeyN KeyM Comma Period Slash ShiftRight'],
  [0x37, 'NumpadMultiply AltLeft Space CapsLock F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 NumLock ScrollLock'],
  [0x47, 'Numpad7 Numpad8 Numpad9 NumpadSubtract Numpad4 Numpad5 Numpad6 NumpadAdd'],
  [0x4f, 'Numpad1 Numpad2 Numpad3 Numpad0 NumpadDecimal'],
  [0x56, 'IntlBackslash F11 F12'],
];

/** These follow the prefix E0h. */
const EXTENDED: [number, string][] = [
  [0x1c, 'NumpadEnter ControlRight'],
  [0x35, 'NumpadDivide'],
  [0x38, 'AltRight'],
  [0x47, 'Home ArrowUp PageUp'],
  [0x4b, 'ArrowLeft'],
  [0x4d, 'ArrowRight'],
  [0x4f, 'End ArrowDown PageDown Insert Delete'],
];

const RELEASED = 0x80;

function find(runs: [number, string][], key: string): number | undefined {
  for (const [first, keys] of runs) {
    const index = keys.split(' ').indexOf(key);
    if (index >= 0) return first + index;
  }
  return undefined;
}

/** The bytes that a PS/2 keyboard sends; none for a key that it lacks. */
export function scanCodesOf(key: string, isDown: boolean): number[] {
  const [plain, extended] = [find(PLAIN, key), find(EXTENDED, key)];
  const flag = isDown ? 0 : RELEASED;
  if (plain !== undefined) return [plain | flag];
  return extended === undefined ? [] : [0xe0, extended | flag];
}
