import fs from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { readAttributes } from '../../src/dap/attributes';

const { debuggers, configuration, commands, walkthroughs } = manifest.contributes;
const attributes = debuggers[0].configurationAttributes.launch.properties;
const manual = fs.readFileSync('docs/configuration.md', 'utf8');

test('the manifest has the launch attributes that the adapter has', () => {
  const known = Object.keys(readAttributes({ program: 'a.asm' }).attributes);
  expect([...Object.keys(attributes), 'noDebug', 'clientTerminal'].sort()).toEqual(known.sort());
});

test.each(debuggers[0].configurationSnippets)('the adapter takes the snippet $label', ({ body }) => {
  expect(readAttributes(body).warnings).toEqual([]);
});

test.each(Object.entries({ ...attributes, ...configuration.properties }))(
  '%s is described in the editor and in the manual',
  (name, schema) => {
    expect(schema).toHaveProperty('markdownDescription');
    expect(manual).toContain(`| \`${name}\``);
  },
);

test('the walkthrough names only pictures, commands and examples that exist', () => {
  const text = decodeURIComponent(JSON.stringify(walkthroughs));
  const named = (pattern: RegExp) => [...text.matchAll(pattern)].map(([, name]) => name);
  const files = [
    ...named(/"(media\/[^"]+)"/g),
    ...named(/copyExample\?\["(.+?)"\]/g).map((name) => `examples/${name}`),
  ];
  expect(files).toContain('examples/hello');
  expect(files.filter((file) => !fs.existsSync(file))).toEqual([]);
  expect(commands.map(({ command }) => command)).toEqual(expect.arrayContaining(named(/command:([\w.]+)/g)));
});
