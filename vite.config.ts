import { defineConfig } from 'vite';
import { notices } from './.ci/notices.ts';

export default defineConfig({
  root: 'apps/dashboard',
  publicDir: false,
  logLevel: 'warn',
  oxc: { jsx: { runtime: 'automatic' } },
  plugins: [notices('The camfleet dashboard', 'NOTICES.txt', ['vite'])],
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
