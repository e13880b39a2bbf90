import { testLockstep } from './lockstep-suite';

testLockstep(1);
