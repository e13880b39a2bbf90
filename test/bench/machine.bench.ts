/** The same Multiboot images on our machine, QEMU and v86. */
import {
  csd,
  findWorkloads,
  geometricMean,
  imageOf,
  printHeading,
  printHost,
  printRow,
  qemu,
  race,
  SYSTEM_CALLS,
  timeProcess,
  v86,
} from './workloads';

export async function run() {
  printHost();
  printHeading('Workload', 'CSD, ms', 'QEMU, ms', 'v86, ms', 'Ratio');
  const ratios = new Map<string, number>();
  for (const { name, files } of findWorkloads()) {
    const image = imageOf(files);
    const commands = [csd('boot', image), qemu(image), v86(image)];
    const [ours, ...peers] = await race(
      name,
      commands.map((command) => () => timeProcess(command)),
    );
    ratios.set(name, Math.min(...peers) / ours);
    printRow(name, ...[ours, ...peers].map((time) => time.toFixed(0)), ratios.get(name)!.toFixed(2));
  }
  const others = [...ratios].filter(([name]) => name !== SYSTEM_CALLS).map(([, ratio]) => ratio);
  console.log(`
Ratio: our speed over that of the faster peer. All three gave the same checksums.
System calls: ${ratios.get(SYSTEM_CALLS)!.toFixed(2)} (target 3)
The others:   geometric mean ${geometricMean(others).toFixed(2)} (target 1), least ${Math.min(...others).toFixed(2)} (target 0.5)`);
}
