import { watch, type RolldownWatcher } from 'rolldown';
import { camfleetBundle } from '../../rolldown.config.ts';

const FOLDER = '.cache/dev/server';

/**
 * Bundles the command now and at each save, since tsx would leave out the decorator metadata that NestJS needs.
 * After a failed build `built` is not called, so the running server stays.
 */
export function watchServerSources(built: (program: string) => void): RolldownWatcher {
  const watcher = watch({
    ...camfleetBundle,
    plugins: [],
    output: { ...camfleetBundle.output, dir: FOLDER, chunkFileNames: 'chunks/[name].js', sourcemap: true },
  });
  watcher.on('event', async (event) => {
    if (event.code === 'ERROR') console.error(event.error.message);
    if (event.code === 'BUNDLE_END') built(`${FOLDER}/camfleet.js`);
    if ('result' in event) await event.result.close();
  });
  return watcher;
}
