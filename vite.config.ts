import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vite';
import { notices } from './.ci/notices.ts';

/** The server sends these to a browser that accepts gzip. */
const gzipAssets: Plugin = {
  name: 'gzip-assets',
  writeBundle({ dir = '' }, bundle) {
    for (const name of Object.keys(bundle).filter((path) => path.startsWith('assets/')))
      writeFileSync(join(dir, `${name}.gz`), gzipSync(readFileSync(join(dir, name)), { level: 9 }));
  },
};

export default defineConfig({
  root: 'apps/dashboard',
  publicDir: false,
  logLevel: 'warn',
  oxc: { jsx: { runtime: 'automatic' } },
  plugins: [notices('The camfleet dashboard', 'NOTICES.txt', ['vite']), gzipAssets],
  build: {
    outDir: '../../dist/dashboard',
    emptyOutDir: true,
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 700,
    reportCompressedSize: false,
    modulePreload: { polyfill: false },
    rolldownOptions: {
      checks: { bundlerTimings: false },
      // Lets a page take a constant from the contracts without every schema.
      treeshake: { moduleSideEffects: (id) => !/[/\\]libs[/\\](contracts|engine|task-file)[/\\]/.test(id) },
      onLog(level, log, usual) {
        if (log.code !== 'MODULE_LEVEL_DIRECTIVE') usual(level, log);
      },
    },
  },
});
