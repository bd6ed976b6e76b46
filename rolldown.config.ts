import { defineConfig } from 'rolldown';
import { packCommands } from './apps/edge/commands/pack-plugin.ts';

export default defineConfig([
  {
    input: { camfleet: 'apps/cli/main.ts' },
    platform: 'node',
    external: (id) => /^[@a-z]/.test(id) && !/^(apps\/|@oxc-project\/runtime)/.test(id),
    output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js', keepNames: true },
  },
  {
    // One file with its dependencies inside, so that it can be copied to a device.
    input: 'apps/edge/main.ts',
    platform: 'node',
    plugins: [packCommands],
    output: {
      file: 'dist/camfleet-edge.js',
      codeSplitting: false,
      // V8 keeps the source in memory, at two bytes a character if even one is beyond Latin-1.
      comments: { jsdoc: false, annotation: false },
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  },
]);
