import fc from 'fast-check';

const pick = fc.constantFrom;
const joined = (separator: string, ...parts: fc.Arbitrary<string>[]) =>
  fc.tuple(...parts).map((texts) => texts.join(separator));
const several = (part: fc.Arbitrary<string>, separator: string, maxLength: number) =>
  fc.array(part, { maxLength }).map((texts) => texts.join(separator));

const NAME = pick('a', 'b', 'A', 'ab', 'a1', '%$v');
const PLAIN = ['a', 'b', 'A', 'x', 'y', '1', '20', '"s"', "'t'", '+', '-', '[a]', '%$v', '%[a]', '%[n]', 'n'];
const IN_MACRO = ['%1', '%2', '%0', '%%l', 'a%1', '%1%2', '%{1}1', '%?'];

/** Sources that mix the preprocessor's features at random. Few make sense, but NASM has an answer for each. */
export function sources(): fc.Arbitrary<string> {
  const block = (words: string[], depth: number): fc.Arbitrary<string> => {
    const word = pick(...words);
    const call = joined(
      '',
      pick('f(', 'g(', '%count(', '%str(', '%isid(', '%cond(n,'),
      several(word, ',', 2),
      pick(')'),
    );
    const text = several(fc.oneof(word, word, call), ' ', 3);
    const number = pick('0', '1', '2', 'n', 'n+1', 'n & 1');
    const simple = fc.oneof(
      joined(' ', pick('db'), text),
      joined(' ', pick('db'), text, text),
      // Never in a definition, where it can loop for ever, which NASM cuts off at no set place.
      joined(' ', pick('db'), pick('a', 'x', 'n'), pick('%+'), word),
      joined(' ', pick('%define', '%xdefine', '%idefine', '%defstr'), NAME, text),
      joined(' ', pick('%define', '%xdefine'), pick('f(x)', 'f(x,y)', 'g(x,y+)', 'g(&x)'), text),
      joined(' ', pick('%undef'), NAME),
      joined(' ', pick('%assign n'), number),
      joined(
        ' ',
        pick('m', 'k', 'here: m', 'here k'),
        several(fc.oneof(text, joined('', pick('{'), text, pick(',1}'))), ', ', 3),
      ),
      ...(words === PLAIN ? [] : [pick('%rotate 1', '%rotate -1')]),
    );
    if (depth === 0) return several(simple, '\n', 3);
    const inner = block(words, depth - 1);
    const condition = fc.oneof(
      joined(' ', pick('if', 'ifn'), number),
      joined(' ', pick('ifdef', 'ifndef'), NAME),
      joined(' ', pick('ifid', 'ifnum', 'ifstr', 'ifempty', 'iftoken'), text),
      joined(' ', pick('ifidn', 'ifnidni'), word, pick(','), word),
    );
    const nested = [
      joined(
        '',
        pick('%'),
        condition,
        pick('\n'),
        inner,
        pick('\n%el'),
        condition,
        pick('\n'),
        inner,
        pick('\n%else\n'),
        inner,
        pick('\n%endif'),
      ),
      joined('\n', pick('%rep 2', '%rep 0', '%rep n & 3'), inner, pick('%endrep')),
      joined('\n', pick('%push'), inner, pick('%pop')),
    ];
    return several(fc.oneof(simple, simple, simple, ...nested), '\n', 8);
  };
  const macro = (name: string) =>
    joined(
      '\n',
      joined(' ', pick(`%macro ${name}`), pick('1-*', '1-3 d', '1+', '1-2+ d, e', '2-3')),
      block([...PLAIN, ...IN_MACRO], 1),
      pick('%endmacro'),
    );
  const body = block(PLAIN, 2);
  return joined(
    '\n',
    pick('%push\n%assign n 1'),
    macro('m'),
    macro('k'),
    body,
    body,
    pick('m a, b\nk 1, x\n%pop\n'),
  );
}
