import { defineConfig } from 'rolldown';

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
    output: { file: 'dist/camfleet-edge.js', codeSplitting: false },
  },
]);
