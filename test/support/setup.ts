import { afterAll } from 'vitest';
import { removeTemporaryFolders } from './tools';

afterAll(removeTemporaryFolders);
