// The Node agent's own tests, on the static build.
import { beforeAll } from 'vitest';
import { BUILD_DEADLINE_MS, buildStatic, useBuild } from './testing/builds.ts';

beforeAll(buildStatic, BUILD_DEADLINE_MS);
useBuild('x86_64');
await import('../main.integration.test.ts');
await import('../uplink.integration.test.ts');
await import('../transports.system.test.ts');
