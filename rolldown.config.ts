import { defineConfig, type RolldownOptions } from 'rolldown';
import { notices } from './.ci/notices.ts';
import { packCommands } from './apps/edge/commands/pack-plugin.ts';
import manifest from './package.json' with { type: 'json' };

/**
 * What is imported but is only a development dependency goes into the bundle. That keeps two install scripts
 * from users' machines: `ssh2` downloads Node's headers, and `@nestjs/swagger` brings one that reports to a tracker.
 * `@fastify/static` is there because only the bundle keeps our override, which lets it run on Node 20.
 */
const INSTALLED = Object.keys(manifest.dependencies);
/** What the first two try to load, and do without. */
const OPTIONAL = /^(cpu-features|class-(validator|transformer))\b|\.node$/;
/** Inside the agent's packed commands, where the plugin that writes the notices cannot look. */
const IN_COMMANDS = ['basic-ftp', 'nodemailer'];

export const camfleetBundle = {
  input: { camfleet: 'apps/cli/main.ts' },
  platform: 'node',
  external: (id) => OPTIONAL.test(id) || INSTALLED.some((name) => `${id}/`.startsWith(`${name}/`)),
  // A command that takes one function from a feature's index must not load the whole server.
  treeshake: {
    moduleSideEffects: (id, external) =>
      external ? id === 'reflect-metadata' : !/[/\\]apps[/\\]server[/\\]/.test(id),
  },
  transform: { define: { __dirname: 'import.meta.dirname' } },
  plugins: [notices('The camfleet command', 'camfleet.NOTICES.txt')],
  output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js', keepNames: true },
} satisfies RolldownOptions;

export default defineConfig([
  camfleetBundle,
  {
    // One file with its dependencies inside, so that it can be copied to a device.
    input: { 'camfleet-edge': 'apps/edge/main.ts' },
    platform: 'node',
    plugins: [packCommands, notices('camfleet-edge.js', 'camfleet-edge.NOTICES.txt', IN_COMMANDS)],
    output: {
      dir: 'dist',
      codeSplitting: false,
      // V8 keeps the source in memory, at two bytes a character if even one is beyond Latin-1.
      comments: { jsdoc: false, annotation: false },
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  },
]);
