import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readTaskFile, splitCommandLine } from '#task-file';
import { awkwardLine, awkwardText } from '../testing/awkward.ts';
import { render, taskWith } from '../testing/bundles.ts';

const SHELLS = [['/bin/sh'], ['/bin/bash', '--norc']];

/** V and W stand for two values. `show` prints each of its arguments in brackets. */
const QUOTED: [script: string, output: string][] = [
  ['show V W', '[V][W]'],
  ['show aVW>/dev/null; show V#W "$x"V $xV', '[V#W][1V][1V]'],
  [`show 'a V"' "b'V $xW" \\'V`, `[a V"][b'V 1W]['V]`],
  ['y=V; export z="W"; show "$y" "$z"', '[V][W]'],
  ['# it\'s V\nshow 1 # "W\nshow V', '[1][V]'],
  ['show "$(show V "W" \'V\')." ${#x} "${x:-"}"}" $((1 << 2)) V', '[[V][W][V].][1][1][4][V]'],
  ['case V in "V") show same;; *) show other;; esac; for i in V W; do show "$i"; done', '[same][V][W]'],
  ['show `echo a` \\\n  V; (show "W"); f() { show V; }; f', '[a][V][W][V]'],
];
const HERE_DOCUMENTS: typeof QUOTED = [
  ['cat <<EOF\n"V\' ${x}W $(show V)\nEOF\nshow V', '"V\' 1W [V]\n[V]'],
  ["cat <<'EOF'; cat <<-END\n$x V\nEOF\n\t:W\n\tEND\nshow V", '$x V\n:W\n[V]'],
];

const withValues = (text: string, v: string, w: string) =>
  text.replace(/V|W/g, (mark) => (mark === 'V' ? v : w));

function run(shell: string[], script: string) {
  const [program, ...flags] = shell;
  const prelude = `x=1; show() { printf '[%s]' "$@"; }\n`;
  return execFileSync(program!, [...flags, '-c', prelude + script], {
    encoding: 'utf8',
    env: { PATH: '/usr/bin:/bin' },
    timeout: 30_000,
  });
}

describe.each(SHELLS)('%s', (...shell) => {
  function holds([script, output]: [string, string], values: fc.Arbitrary<string>) {
    const source = withValues(script, '{{ vars.v }}', '{{ vars.w | raw }}');
    // One shell runs many renderings, since starting it is what costs.
    const property = fc.property(
      fc.array(fc.tuple(values, values), { minLength: 25, maxLength: 25 }),
      (pairs) => {
        const text = pairs.map(([v, w]) => render('a.sh', source, { v, w }).text).join('\n');
        expect(run(shell, text)).toBe(pairs.map(([v, w]) => withValues(output, v, w)).join(''));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 8, endOnFailure: true });
  }

  test.each(QUOTED)('reads each value back, and runs nothing else: %j', (...row) => holds(row, awkwardText));
  test.each(HERE_DOCUMENTS)('does so in a here-document: %j', (...row) => holds(row, awkwardLine));

  test('reads a setting as the value', () => {
    const values = fc
      .sample(awkwardLine, { seed: 4, numRuns: 300 })
      .filter((v) => !(v.includes("'") && /["$`\\]/.test(v)));
    const source = `A="{{ vars.v }}"\nB='{{ vars.v }}' # {{ vars.v }}\nC={{ vars.v }}\n`;
    const text = values.map((v) => `${render('a.conf', source, { v }).text}show "$A" "$B" "$C"`).join('\n');
    expect(run(shell, text)).toBe(values.map((v) => `[${v}]`.repeat(3)).join(''));
  });
});

test('a value in the script of "sh -c" in a process is escaped for both', () => {
  const source = taskWith(`/bin/sh -c "printf '[%s]' {{ vars.v }} '{{ vars.v }}' "'"$0"' {{ vars.v }}`);
  const property = fc.property(awkwardLine, (v) => {
    const process = readTaskFile(render('a.xml', source, { v }).bytes).file?.events[0]?.processes[0];
    fc.pre(process !== undefined);
    const [program, ...args] = splitCommandLine(process!);
    expect(execFileSync(program!, args, { encoding: 'utf8', timeout: 30_000 })).toBe(`[${v}]`.repeat(3));
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});
