// The Node agent's own tests, on an ARM build under emulation.
import { beforeAll } from 'vitest';
import { ARM, BUILD_DEADLINE_MS, buildStatic, useBuild } from './testing/builds.ts';

beforeAll(buildStatic, BUILD_DEADLINE_MS);
useBuild(ARM);
await import('../main.integration.test.ts');
await import('../uplink.system.test.ts');
await import('../transports.system.test.ts');
