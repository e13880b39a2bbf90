// The extension for both hosts, its webviews, and the examples that it can copy.
import fs from 'node:fs';
import path from 'node:path';
import { bundle, dist } from './bundle.mjs';
import { root } from './import-typescript.mjs';

const PAGES = ['gate', 'transitions', 'screen'];
const examples = path.join(root, 'examples');
const read = (...parts) => fs.readFileSync(path.join(examples, ...parts), 'utf8');

/** One file for all, since the web extension host cannot list a folder of the extension. */
function writeExamples() {
  const { configurations } = JSON.parse(read('.vscode', 'launch.json'));
  const catalogue = configurations.flatMap((configuration) => {
    const [, name, program] =
      /^\$\{workspaceFolder\}\/([^/]+)\/(.+)$/.exec(configuration.program ?? configuration.kernel) ?? [];
    if (!name) return [];
    const files = Object.fromEntries(
      fs.readdirSync(path.join(examples, name)).map((file) => [file, read(name, file)]),
    );
    const summary = files[program].split('\n')[0].replace(/^[;/*\s]+|[*/\s]+$/g, '');
    return { name, summary, program, files, configuration };
  });
  fs.writeFileSync(path.join(dist, 'examples.json'), JSON.stringify(catalogue));
}

const external = ['vscode'];
await Promise.all([
  bundle({ entry: 'src/extension/desktop.ts', output: 'extension.js', platform: 'node', external }),
  bundle({ entry: 'src/extension/web.ts', output: 'extension-web.js', platform: 'browser', external }),
  ...PAGES.flatMap((page) => [
    bundle({
      entry: `src/extension/webview/${page}.ts`,
      output: `webview/${page}.js`,
      platform: 'browser',
      format: 'iife',
    }),
    bundle({
      entry: `src/extension/webview/${page}.css`,
      output: `webview/${page}.css`,
      platform: 'browser',
    }),
  ]),
]);
writeExamples();
