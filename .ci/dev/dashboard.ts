import { resolve } from 'node:path';
import { createServer } from 'vite';

interface Dashboard {
  url: string;
  close(): Promise<void>;
}

/** Vite's development server. It passes the API on, so that the browser sees one origin, as the server requires. */
export async function serveDashboard(port: number, apiPort: number): Promise<Dashboard> {
  const api = { target: `http://127.0.0.1:${apiPort}` };
  const vite = await createServer({
    configFile: 'vite.config.ts',
    cacheDir: resolve('.cache/dev/vite'),
    clearScreen: false,
    server: {
      host: '127.0.0.1',
      port,
      strictPort: true,
      // The dashboard's own sources have a folder named `api`.
      proxy: { '/api/v1/': api, '/api/openapi.json': api },
      // By default it would serve the whole project, with the keys in its data folders.
      fs: {
        allow: ['apps/dashboard', 'libs', 'node_modules', '.cache/dev/vite'].map((path) => resolve(path)),
      },
    },
  });
  await vite.listen();
  return { url: `http://127.0.0.1:${port}`, close: () => vite.close() };
}
