import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './bundle.ts';
import { run, workFolder } from './cache.ts';
import { Compiler } from './compiler.ts';
import type { TargetName } from './targets.ts';
import { fetchQuickJs } from './toolchain.ts';

export interface Order {
  targets: readonly TargetName[];
  /** Where a target's binary goes. */
  output: (target: TargetName) => string;
  /** A source folder instead of the pinned one. */
  quickJs?: string;
  /** The script for every command but `signal`, from `apps/edge/static`. */
  main?: string;
}

/** Where the code in the binaries came from. */
export interface Ingredients {
  quickJs: string;
  libraries: string;
  packages: string[];
}

export async function buildBinaries(order: Order): Promise<Ingredients> {
  const quickJs = order.quickJs ? Promise.resolve(order.quickJs) : fetchQuickJs();
  const local = Compiler.for('x86_64', quickJs);
  const folder = workFolder('programs');

  const bytecode = async (name: string, entry: string): Promise<string[]> => {
    const { code, packages } = await bundle(entry);
    writeFileSync(join(folder, `${name}.js`), code);
    await run(await (await local).bytecodeTool(), [`${name}.js`, `${name}.bytecode`], folder);
    return packages;
  };
  const programs = Promise.all([bytecode('main', order.main ?? 'main.ts'), bytecode('signal', 'signal.ts')]);

  const binary = async (target: TargetName): Promise<void> => {
    const compiler = await Compiler.for(target, quickJs);
    const [objects] = await Promise.all([compiler.runtimeObjects(), programs]);
    // Renamed into place, so that an agent that runs from the old file is not disturbed.
    const partial = `${order.output(target)}.partial`;
    await compiler.link([...objects, await compiler.programsObject(folder)], partial);
    renameSync(partial, order.output(target));
  };
  const [packages, { libraries }] = await Promise.all([programs, local, ...order.targets.map(binary)]);
  return { quickJs: await quickJs, libraries, packages: [...new Set(packages.flat())] };
}
