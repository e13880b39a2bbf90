import { testLockstep } from '../../machine/translator/lockstep-suite';

// Here the oracle is the interpreter. The rarer forms of instructions need this many programs.
testLockstep(6);
