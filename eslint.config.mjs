import { builtinModules } from 'node:module';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each folder of src/, and the folders that it may import. */
const LAYERS = {
  host: [],
  objects: ['host'],
  assembler: ['host', 'objects'],
  machine: ['host'],
  calls: [],
  system: ['host', 'objects', 'assembler', 'machine', 'calls'],
  debugger: ['host', 'objects', 'assembler', 'machine', 'calls', 'system'],
  dap: ['host', 'objects', 'calls', 'system', 'debugger'],
  language: ['host', 'objects', 'assembler', 'calls'],
  node: ['host'],
  extension: ['host', 'calls', 'dap', 'language', 'node'],
  cli: ['host', 'objects', 'assembler', 'machine', 'calls', 'system', 'debugger', 'dap', 'language', 'node'],
};
const MAY_USE_NODE = ['node', 'cli'];

function layerRules([layer, allowed]) {
  const forbidden = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
      message: 'Imports run one way: see docs/architecture.md.',
    },
  ];
  if (layer !== 'extension') patterns.push({ regex: '^vscode$', message: 'Only extension/ uses VS Code.' });
  if (MAY_USE_NODE.includes(layer)) {
    return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }
  patterns.push({
    regex: `^(node:.*|${builtinModules.join('|')})$`,
    message: 'Go through the Host interface.',
  });
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': ['error', 'process', 'Buffer', 'require', '__dirname', 'setImmediate'],
    },
  };
}

export default typescript.config(
  { ignores: ['dist/', 'test-results/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.mjs'], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      eqeqeq: 'error',
    },
  },
  Object.entries(LAYERS).map(layerRules),
);
