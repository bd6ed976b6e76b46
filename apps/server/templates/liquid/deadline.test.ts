import { afterEach, expect, test, vi } from 'vitest';
import { renderingDeadline } from './deadline.ts';

afterEach(() => vi.restoreAllMocks());

test('time that the process spent waiting for a processor does not count', () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const used = vi.spyOn(process, 'cpuUsage').mockReturnValue({ user: 0, system: 0 });
  const deadline = renderingDeadline();
  clock.mockReturnValue(10_000);
  expect(deadline.hasPassed()).toBe(false);
  used.mockReturnValue({ user: 2_000_000, system: 1000 });
  expect(deadline.hasPassed()).toBe(true);
});
