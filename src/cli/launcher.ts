import path from 'node:path';
import { runBundle } from './cached-bundle';

runBundle(path.join(__dirname, 'csd-main.js'));
