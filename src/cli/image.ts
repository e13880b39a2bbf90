import fs from 'node:fs';
import { buildCsd, type CsdBuildOptions } from '../system/csd-guest';
import { FAILURE_STATUS } from '../system/exit-status';
import { LaunchError } from '../system/launch-error';
import { refuseToOverwrite } from './flags';
import { host } from './host';
import { exit } from './output';
import { printDiagnostics } from './report';
import { UsageError } from './usage-error';

export async function writeImage(options: CsdBuildOptions, output: string): Promise<void> {
  refuseToOverwrite(options, output);
  const { file, diagnostics } = await buildCsd(host, options).catch((error: unknown) => {
    if (!(error instanceof LaunchError)) throw error;
    printDiagnostics(error.diagnostics);
    exit(FAILURE_STATUS);
  });
  printDiagnostics(diagnostics);
  try {
    fs.writeFileSync(output, file);
  } catch (error) {
    throw new UsageError(`cannot write the image: ${(error as Error).message}`);
  }
}
