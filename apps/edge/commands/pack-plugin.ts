import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { rolldown, type Plugin } from 'rolldown';
import type { PackedScript } from './packed.ts';

async function pack(entry: string): Promise<[string, PackedScript]> {
  const build = await rolldown({
    input: entry,
    platform: 'node',
    // A command takes a few functions from the libraries, whose modules do nothing by being loaded.
    treeshake: { moduleSideEffects: (id) => id.includes('/node_modules/') && !id.includes('/zod/') },
  });
  // Node starts a CommonJS file sooner than a module.
  const { output } = await build.generate({
    format: 'cjs',
    strict: true,
    minify: true,
    codeSplitting: false,
  });
  const code = Buffer.from(output[0].code);
  const name = basename(entry, '.ts');
  const fileName = `${name}-${createHash('sha256').update(code).digest('hex').slice(0, 12)}.cjs`;
  const deflatedBase64 = deflateRawSync(code, { level: 9 }).toString('base64');
  return [name, { fileName, size: code.length, deflatedBase64 }];
}

/** Bundles each command by itself, into `packed.ts`: no command then parses the agent, nor the agent a command. */
export const packCommands: Plugin = {
  name: 'pack-commands',
  async load(id) {
    if (!id.endsWith('/apps/edge/commands/packed.ts')) return null;
    const folder = join(dirname(id), 'entries');
    const entries = readdirSync(folder).sort();
    const scripts = await Promise.all(entries.map((name) => pack(join(folder, name))));
    return `export const PACKED = ${JSON.stringify(Object.fromEntries(scripts))};`;
  },
};
