import { GATE_STAGES, type GatePicture, type GateStage } from '../../dap/protocol';
import { classes, connect, html, onMessage, ringClass } from './dom';
import { drawPath } from './gate-path';
import { drawStack } from './gate-stack';
import type { FromGate, ToGate } from './messages';

/** What the view shows before there is a machine to read. */
const OUTLINE: Record<GateStage, [string, string]> = {
  wrapper: ['Wrapper', 'loads EAX and the arguments'],
  int: ['int 80h', 'asks for the kernel'],
  idt: ['IDT entry', 'a trap gate with DPL 3'],
  tss: ['TSS', 'gives the ring-0 stack'],
  gate: ['SystemCall_ASM', 'saves the registers'],
  slot: ['Table slot', 'chosen by EAX'],
  handler: ['Handler', 'does the work'],
  return: ['Return', 'restores the registers'],
  iret: ['iret', 'goes back to ring 3'],
};

const vscode = connect<FromGate, never>();
const main = document.body.appendChild(html('main'));
/** The picture at this stop and at the one before, between which changes are marked. */
let latest: GatePicture | undefined;
let previous: GatePicture | undefined;

function idle(): HTMLElement[] {
  const button = html('button', 'primary', 'Copy an Example');
  button.onclick = () => vscode.postMessage({ type: 'copyExample' });
  const path = GATE_STAGES.map((stage) => ({ stage, title: OUTLINE[stage][0], detail: OUTLINE[stage][1] }));
  const notice =
    'Set a breakpoint on int 80h in a NASM file and press F5. Then step through the gate with F11.';
  return [
    html('header', {}, html('p', 'notice', notice), button),
    drawPath(path, undefined, () => undefined),
  ];
}

function header({ status, call }: GatePicture, running: boolean): HTMLElement {
  const moment = running
    ? 'running'
    : `step ${status.step.toLocaleString('en')}${status.inPast ? ', in the past' : ''}`;
  return html(
    'header',
    { role: running ? undefined : 'status' },
    html(
      'div',
      'status',
      html('span', `ring ${ringClass(status.ring)}`, `Ring ${status.ring}`),
      status.pid !== undefined && html('span', {}, `pid ${status.pid}`),
      html('span', 'moment dim clip', moment),
    ),
    html(
      'div',
      { class: classes('call', call ? 'code' : 'dim'), title: call?.text },
      call?.text ?? 'No system call is in progress.',
      call?.resultText && html('b', classes(call.failed && 'failed'), ` = ${call.resultText}`),
    ),
  );
}

function live(picture: GatePicture, running: boolean): HTMLElement[] {
  if (picture.status.step !== latest?.status.step) previous = latest;
  latest = running ? undefined : picture;
  const path = drawPath(picture.path, picture.stage, (source) =>
    vscode.postMessage({ type: 'open', source }),
  );
  return [
    header(picture, running),
    path,
    drawStack('kernel', picture.kernelStack, previous?.kernelStack),
    drawStack('user', picture.userStack, previous?.userStack),
  ];
}

function focusable(): HTMLElement[] {
  return [...main.querySelectorAll<HTMLElement>('button, [tabindex]')];
}

onMessage<ToGate>((message) => {
  const focused = document.hasFocus() ? focusable().indexOf(document.activeElement as HTMLElement) : -1;
  main.className = classes(message.type, message.type === 'picture' && message.running && 'running');
  if (message.type === 'picture') main.replaceChildren(...live(message.picture, message.running));
  else {
    latest = undefined;
    main.replaceChildren(...(message.type === 'idle' ? idle() : [html('p', 'notice', message.reason)]));
  }
  focusable()[focused]?.focus({ preventScroll: true });
  if (message.type === 'picture' && !message.running) {
    main.querySelector('.stack.kernel .top')?.scrollIntoView({ block: 'nearest' });
  }
});

document.addEventListener('keydown', (event) => {
  const distance = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const stops = focusable();
  const next = distance && stops[stops.indexOf(document.activeElement as HTMLElement) + distance];
  if (!next) return;
  next.focus();
  event.preventDefault();
});

vscode.postMessage({ type: 'ready' });
