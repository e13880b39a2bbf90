import type { StackPicture, StackWord } from '../../dap/protocol';
import { counted } from '../../host/counted';
import { hex } from '../format';
import { classes, html } from './dom';

const ACTORS = { cpu: 'cpu', gate: 'kernel', handler: 'handler' };
const PUSHERS = { cpu: 'the CPU', gate: 'the gate', handler: 'the handler' };

function pusherOf({ pushedBy, pusher }: StackWord): string | undefined {
  if (!pushedBy) return undefined;
  return pusher ? `${PUSHERS[pushedBy]}: ${pusher}` : PUSHERS[pushedBy];
}

/** A stack that grows downward, in runs of words by who pushed them. What differs from `before` is marked. */
export function drawStack(owner: 'user' | 'kernel', stack: StackPicture, before?: StackPicture): HTMLElement {
  const title = owner === 'user' ? 'User stack' : 'Kernel stack';
  const earlier = new Map(before?.words.map(({ address, value }) => [address, value]));
  const runs: HTMLElement[] = [];
  stack.words.forEach((word, index) => {
    const pusher = pusherOf(word);
    if (index === 0 || pusher !== pusherOf(stack.words[index - 1])) {
      const actor = word.pushedBy ? ACTORS[word.pushedBy] : owner === 'user' ? 'user' : 'handler';
      const caption = pusher && html('div', { class: 'pusher clip', title: pusher }, `pushed by ${pusher}`);
      runs.push(html('div', { class: `run ${actor}`, role: 'list' }, caption));
    }
    const run = runs[runs.length - 1];
    if (stack.omitted?.beforeAddress === word.address) {
      run.append(html('div', 'omitted dim', `⋮ ${counted(stack.omitted.count, 'more word')}`));
    }
    const isNew = before !== undefined && earlier.get(word.address) !== word.value;
    run.append(drawWord(word, isNew, stack.active && word.address === stack.pointer));
  });
  return html(
    'section',
    { class: classes('stack', owner, stack.active && 'active'), 'aria-label': title, tabindex: 0 },
    html('h2', {}, title, html('span', 'pointer code', `${stack.active ? 'ESP ' : ''}${hex(stack.pointer)}`)),
    ...runs,
    runs.length === 0 &&
      html(
        'p',
        'empty dim',
        owner === 'kernel' ? 'Empty. The CPU switches to it on entering ring 0.' : 'Empty.',
      ),
  );
}

function drawWord(word: StackWord, isNew: boolean, isTop: boolean): HTMLElement {
  const { name, argument, meaning } = word;
  const address = hex(word.address);
  const pusher = pusherOf(word);
  const facts = [
    `${address}h holds ${hex(word.value)}h`,
    name,
    argument && `argument ${argument}`,
    meaning,
    pusher && `pushed by ${pusher}`,
  ].filter(Boolean);
  return html(
    'div',
    {
      class: classes('word code', isNew && 'new', isTop && 'top'),
      role: 'listitem',
      title: facts.join('\n'),
    },
    html('span', 'address dim', html('span', 'high', address.slice(0, 4)), address.slice(4)),
    html('span', 'value', hex(word.value)),
    name && html('span', 'name', name),
    argument !== undefined &&
      html('span', { class: 'argument', 'aria-label': `argument ${argument}` }, `${argument}`),
    html('span', 'meaning clip', meaning),
  );
}
