import { expect, onTestFinished, test, vi } from 'vitest';
import { Log } from './log.ts';

function linesOf(say: (log: Log) => void) {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  say(new Log('info', { role: 'worker' }));
  return write.mock.calls.map(([line]) => JSON.parse(String(line)));
}

test("a URL's password is hidden wherever it stands, and the line stays JSON", () => {
  const [line] = linesOf((log) =>
    log.error('failed', new Error('"redis://:hun@ter2@127.0.0.1:6379" said no')),
  );
  expect(line).toMatchObject({
    level: 'error',
    role: 'worker',
    error: '"redis://:***@127.0.0.1:6379" said no',
  });
  expect(line.stack).not.toContain('ter2');
});

test('a complaint is not repeated at once, but a different one gets through', () => {
  const lines = linesOf((log) => ['a', 'a', 'b', 'a'].forEach((queue) => log.warn('trouble', { queue })));
  expect(lines.map(({ queue }) => queue)).toEqual(['a', 'b']);
});
