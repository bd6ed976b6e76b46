// Log ingest beside direct inserts, and search beside grep. LOG_LINES=1000000 makes it short; the default is
// ten million, which needs 10 GB of disk. LOG_PART=ingest or LOG_PART=search runs one half.
import { loadavg } from 'node:os';
import { measureIngest } from './logs/ingest.ts';
import { measureSearch } from './logs/search.ts';
import { CAMERAS, startSite } from './logs/site.ts';

const lines = Number(process.env.LOG_LINES ?? 10_000_000);
if (!Number.isInteger(lines) || lines < 10_000)
  throw new Error('LOG_LINES must be a whole number, 10000 or more.');
const part = process.env.LOG_PART;

const steps: (() => unknown)[] = [];
try {
  const site = await startSite((step) => steps.push(step));
  if (part !== 'search') await measureIngest(site, CAMERAS * Math.min(600, Math.ceil(lines / 3000)));
  if (part !== 'ingest') await measureSearch(site, [...new Set([Math.min(lines, 1_000_000), lines])]);
  console.log(`load average ${loadavg()[1]!.toFixed(1)}`);
} finally {
  for (const step of steps.reverse()) await step();
}
