import { SAMPLE } from '../../debugger/c/sample';
import { mustRun, temporaryFolder } from '../../support/tools';

/** @param build A compiler and its flags. The objects name their sources as `main.c` and `other.c` in `..`. */
export function compileSample(build: string, folder = temporaryFolder()) {
  const [compiler, ...flags] = build.split(' ');
  const objects = ['main', 'other'].map((name) => {
    const object = `${folder}/${name}.o`;
    mustRun(compiler, [...flags, `-fdebug-prefix-map=${SAMPLE}=..`, '-c', `${name}.c`, '-o', object], {
      cwd: SAMPLE,
    });
    return object;
  });
  return { folder, objects };
}
