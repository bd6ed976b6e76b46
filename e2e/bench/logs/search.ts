import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../../testing/programs.ts';
import { entryOf, lineSource, word } from './lines.ts';
import { CAMERAS, figure, percentile, type Site } from './site.ts';

const DAYS = 7;
const PAGES = 40;
const SUMMARIES = 10;

/** Each try asks for something else, so no answer lies ready. The second text is grep's. */
const KINDS: Record<string, (n: number) => [query: string, text: string]> = {
  'a rare word': (n) => [word(n * 331), word(n * 331)],
  'a common word': (n) => {
    const common = ['started', 'session', 'exited', 'bitrate', 'retrying'][n % 5]!;
    return [common, common];
  },
  'a phrase': (n) => {
    const phrase = ['reload config file', 'exited with code 2', 'timed out', `user viewer${n % 20} from`][
      n % 4
    ]!;
    return [`"${phrase}"`, phrase];
  },
  'an address': (n) => [`127.${n % 4}.${50 + n}.${200 - n}`, `127.${n % 4}.${50 + n}.${200 - n}`],
  'one camera': (n) => [`camera:cam-${(n * 37) % CAMERAS}`, `cam-${(n * 37) % CAMERAS}`],
  'no match': (n) => [`absent${n}`, `absent${n}`],
};

async function timed<T>(work: () => Promise<T>): Promise<[number, T]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** Adds lines, spread evenly over the last week, to the table and to a text file. */
async function fill(site: Site, file: string, count: number) {
  const next = lineSource(count);
  const [startMs, stepMs] = [Date.now() - DAYS * 86_400_000, (DAYS * 86_400_000) / count];
  let text = '';
  let camera = site.cameras[0]!;
  await site.insert(count, (index) => {
    const [line, time] = [next(), new Date(startMs + index * stepMs)];
    if (line.file === undefined) camera = site.cameras[Math.floor(Math.random() * CAMERAS)]!;
    text += `${time.toISOString()} ${camera.name} ${line.level} ${line.tag}: ${line.message}\n`;
    if (text.length > 1e6 || index === count - 1) {
      appendFileSync(file, text);
      text = '';
    }
    return entryOf(line, camera, time);
  });
  return count;
}

export async function measureSearch(site: Site, sizes: number[]) {
  const file = join(site.folder, 'lines.log');
  const get = (path: string, query: string) =>
    site.server.api('GET', `${path}query=${encodeURIComponent(query)}`);
  for (const [step, size] of sizes.entries()) {
    console.log(`\n${figure(size)} lines over ${DAYS} days`);
    await site.rate('loading', () => fill(site, file, size - (sizes[step - 1] ?? 0)));
    // What autovacuum would have done in the course of that week.
    await site.db.pool.query('VACUUM ANALYZE logs.entry, logs.sample');
    const bytes = (await site.partitions.list()).reduce((sum, day) => sum + day.bytes, 0);
    console.log(
      `bytes a line: ${figure(bytes / size)} with indexes and sample; as text ${figure(statSync(file).size / size)}`,
    );

    const table: Record<string, object> = {};
    for (const [kind, ask] of Object.entries({ ...KINDS, everything: () => ['', ''] as const })) {
      const p95 = async (path: string, tries: number) => {
        const [results, cpuBefore] = [[] as [number, { approximate?: boolean }][], site.cpuMs()];
        for (let n = 1; n <= tries; n++) results.push(await timed(() => get(path, ask(n)[0])));
        const estimated = results.some(([, reply]) => reply.approximate);
        return `${figure(
          percentile(
            results.map(([ms]) => ms),
            0.95,
          ),
        )}${estimated ? ' est.' : ''} (${figure((site.cpuMs() - cpuBefore) / tries)})`;
      };
      const [query, text] = ask(1);
      const grep = ['-c', '-F', ...(text === '' ? [] : ['-i', '-w']), text, file];
      const [grepMs, { stdout }] = await timed(() => launch('grep', grep, { env: { LC_ALL: 'C' } }).finished);
      const row = {
        'first page': await p95('logs?', PAGES),
        histogram: await p95('logs/histogram?', SUMMARIES),
        facets: await p95('logs/facets?', SUMMARIES),
      };
      const [countMs, { count }] = await timed(() => get('logs/count?', query));
      if (count !== Number(stdout))
        throw new Error(`${query}: grep counts ${stdout.trim()}, camfleet ${count}.`);
      table[kind] = {
        ...row,
        'exact count': figure(countMs),
        'grep -c': figure(grepMs),
        matches: figure(count),
      };
    }
    console.log(
      `milliseconds through the API: p95 of ${PAGES} pages of 100, the worst of ${SUMMARIES} summaries, one count; in brackets, mean CPU time`,
    );
    console.table(table);
  }
}
