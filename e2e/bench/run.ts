// Runs every `*.bench.ts` in this folder, or those named: `npm run bench -- engine`.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';

const available = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.bench.ts'))
  .map((file) => file.replace('.bench.ts', ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : available;

const unknown = chosen.filter((name) => !available.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is named ${unknown.join(', ')}. There are: ${available.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of chosen) {
  console.log(`\n# ${name}`);
  await import(`./${name}.bench.ts`);
}
