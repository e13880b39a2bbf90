import fs from 'node:fs';
import path from 'node:path';
import { root } from './import-typescript.mjs';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/.][^/]*(?=\/)/;
const LICENCE_FILE = /^(licen[cs]e|copying|third-?party-?notices)/i;

function noticeOf(folder) {
  const read = (name) => fs.readFileSync(path.resolve(root, folder, name), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = fs.readdirSync(path.resolve(root, folder)).filter((file) => LICENCE_FILE.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, and has no licence file to ship with it`);
  return [`${name} ${version} (${license})`, ...files.map((file) => read(file).trim())].join('\n\n');
}

/** Writes the licence of each package that one of `files` belongs to. */
export function writeNotices(files, folder) {
  const packages = new Set([...files].flatMap((file) => PACKAGE_FOLDER.exec(file) ?? []));
  const notices = [...new Set([...packages].map(noticeOf))].sort();
  const text = ['CSD Debugger includes these packages.', ...notices].join(`\n\n${'-'.repeat(80)}\n`);
  fs.writeFileSync(path.join(folder, 'THIRD-PARTY-NOTICES.txt'), `${text.replaceAll('\r\n', '\n')}\n`);
}
