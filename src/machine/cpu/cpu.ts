export type Cpu = object;
